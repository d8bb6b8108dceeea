// Puts a frame together: a page, the messages under it, and the status line.
import type { Entry } from '../../reader/decode/entry.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import type { Connection } from '../connection.ts';
import type { Hardware } from '../hardware/hardware.ts';
import type { Inbox } from '../inbox.ts';
import type { Notices } from '../notices.ts';
import type { Page, View } from '../view.ts';
import { Confetti } from './confetti.ts';
import { detailLines, paragraphs } from './detail.ts';
import { helpLines } from './help.ts';
import { List } from './list.ts';
import { promptLine, statusLine } from './status.ts';
import { blank, clip, DIM, type Line, span, WARNING, widthOf } from './text.ts';

interface Subjects {
  view: View;
  inbox: Inbox;
  connection: Connection;
  notices: Notices;
  hardware: Hardware;
}

export class Screen {
  readonly list: List;
  readonly confetti = new Confetti();
  private detail: { entry: Entry; width: number; lines: Line[] } | undefined;

  constructor(private readonly subjects: Subjects) {
    this.list = new List(subjects.view);
  }

  /** Exactly `height` lines. */
  frame(width: number, height: number): Line[] {
    const { view, inbox, connection } = this.subjects;
    const messages = this.messages()
      .flatMap((message) => paragraphs(message, width, WARNING))
      .slice(0, Math.floor(height / 2));
    const room = Math.max(0, height - 1 - messages.length);
    const { lines, hint } = view.page ? this.page(view.page, width, room) : this.entries(width, room);
    const body = Array.from({ length: room }, (_, index) => lines[index] ?? []);
    this.confetti.scatter(body, width);
    const status = view.prompt
      ? promptLine(view.prompt, width)
      : statusLine({ view, connection, waiting: inbox.waiting, missed: inbox.missed, hint }, width);
    return [...body, ...messages, status].map((line) => clip(line, width));
  }

  private messages(): string[] {
    const { view, inbox, connection, notices } = this.subjects;
    const { signal } = connection;
    return [
      view.prompt?.error,
      signal.state === 'offline' && `${signal.reason} Trying again.`,
      inbox.stalled && this.whyStalled(),
      ...notices.current,
    ].filter((message) => typeof message === 'string');
  }

  private whyStalled(): string {
    const { view, inbox } = this.subjects;
    if (inbox.skipped > 0)
      return `This pause has outlasted the memory for it: ${plural(inbox.skipped, 'entry was', 'entries were')} dropped.`;
    return view.isFull
      ? 'The history is full. Scroll on to read every entry, or play to skip to the newest.'
      : 'A source wants to clear the screen. That, and what came after it, waits until you play.';
  }

  private entries(width: number, height: number): { lines: Line[]; hint: string } {
    const { entries, shownEntries, selection } = this.subjects.view.history;
    const lines = this.list.lines(width, height);
    const share = selection.isActive ? `${shownEntries.toLocaleString('en-US')} of ` : '';
    const hint = `${share}${plural(entries, 'entry', 'entries')} · ? help`;
    if (lines.length > 0) return { lines, hint };
    const word = [span(this.whyEmpty(), DIM)];
    return {
      lines: [...Array<Line>(height >> 1).fill([]), [blank((width - widthOf(word)) >> 1), ...word]],
      hint,
    };
  }

  private whyEmpty(): string {
    const { paused, history } = this.subjects.view;
    if (history.entries > 0 && history.shownEntries === 0) return 'No entry matches';
    return paused ? 'Paused' : 'Waiting for entries';
  }

  private page(page: Page, width: number, height: number): { lines: Line[]; hint: string } {
    const { view, hardware } = this.subjects;
    const all = page.row ? this.detailOf(page.row.entry, width) : helpLines(hardware.report, width);
    const top = view.settlePage(page, all.length, height);
    const place = all.length > height ? `${top + 1}-${top + height} of ${all.length} · ` : '';
    return {
      lines: all.slice(top, top + height),
      hint: `${place}${page.row ? '← → step · ' : ''}Enter closes`,
    };
  }

  private detailOf(entry: Entry, width: number): Line[] {
    if (this.detail?.entry !== entry || this.detail.width !== width)
      this.detail = { entry, width, lines: detailLines(entry, width) };
    return this.detail.lines;
  }
}
