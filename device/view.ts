// What the user is looking at: the newest entries or a paused list, and a page or prompt over it.
import type { LogRecord, SourceInfo } from '../protocol/stream/record.ts';
import type { Change, Entry } from '../reader/decode/entry.ts';
import { countEntries, History, indexAt, type Listed } from './history.ts';
import { Prompt } from './prompt.ts';

/** A record that the store parses itself. */
export interface Line {
  type: 'line';
  record: LogRecord;
}

/** The detail of a row or, without one, the help. */
export interface Page {
  row?: Listed;
  top: number;
}

/** Places are row numbers, which hold whatever is filtered or removed. */
interface Pause {
  /** A pause that the user did not ask for ends with what caused it. */
  cause: 'button' | 'scrolling' | 'detail';
  cursor: number;
  /** The last row on the screen. */
  bottom: number;
  /** Later rows are new, and stay off the screen until the cursor comes to them. */
  seen: number;
}

/** A pause drops nothing, so the history may grow by half, and after that entries wait in the inbox. */
const PAUSED_FULLNESS = 1.5;

export class View {
  page: Page | undefined;
  prompt: Prompt | undefined;
  private pause: Pause | undefined;
  /** In rows of the list, or lines of a page. */
  private screenful = 1;

  constructor(readonly history = new History()) {}

  get paused(): boolean {
    return this.pause !== undefined;
  }

  get isFull(): boolean {
    return this.paused && this.history.fullness >= PAUSED_FULLNESS;
  }

  get unseen(): number {
    return this.pause ? countEntries(this.history.shown.slice(this.places.last + 1)) : 0;
  }

  /** As indexes into `history.shown`, where -1 is none. */
  get places(): { cursor: number; bottom: number; last: number } {
    const { shown, newest } = this.history;
    const { cursor = newest, bottom = newest, seen = newest } = this.pause ?? {};
    const last = indexAt(shown, seen);
    return {
      cursor: Math.min(Math.max(0, indexAt(shown, cursor)), last),
      bottom: indexAt(shown, bottom),
      last,
    };
  }

  /** False for a change that must wait for the pause to end. */
  take(source: SourceInfo, change: Exclude<Change, { type: 'confetti' }> | Line): boolean {
    if (this.isFull || (this.paused && change.type === 'clear')) return false;
    if (change.type === 'clear') this.history.clearFor(change);
    else if (change.type === 'remove') this.history.remove(change.id);
    else if (change.type === 'line') this.history.putLine(source, change.record);
    else this.history.put(source, change.entry);
    this.keepBounds();
    return true;
  }

  takeNote(note: Entry): boolean {
    if (this.isFull) return false;
    this.history.put(undefined, note);
    this.keepBounds();
    return true;
  }

  togglePause(): void {
    if (this.pause) this.play();
    else this.hold('button');
  }

  /** What came during a pause has not been seen, and stays. */
  clear(): void {
    this.history.clearThrough(this.pause?.seen ?? this.history.newest);
    this.page = undefined;
    if (this.pause?.cause !== 'button') this.play();
  }

  /** Positive is towards the newest entry, or the end of a page. */
  scroll(steps: number): void {
    if (this.page) this.page.top = Math.max(0, this.page.top + steps);
    else this.moveCursor(steps);
  }

  scrollScreens(count: number): void {
    this.scroll(count * Math.max(1, this.screenful));
  }

  toEnd(): void {
    if (this.page) this.scroll(Number.MAX_SAFE_INTEGER);
    else this.play();
  }

  /** Shows the detail of a neighbouring entry. */
  step(steps: number): void {
    if (!this.page?.row) return;
    this.moveCursor(steps);
    this.openDetail();
  }

  toggleDetail(): void {
    if (this.page) this.closePage();
    else this.openDetail();
  }

  toggleHelp(): void {
    const wasOpen = this.page && !this.page.row;
    this.closePage();
    if (!wasOpen) this.page = { top: 0 };
  }

  closePage(): void {
    this.page = undefined;
    if (this.pause?.cause === 'detail') this.play();
  }

  openPrompt(): void {
    this.closePage();
    this.prompt = new Prompt(this.history);
  }

  dropFilters(): void {
    Object.assign(this.history.selection, { orange: false, red: false });
    this.history.filter('');
  }

  /** The list says how much of it fitted. */
  settle(bottom: Listed, screenful: number): void {
    if (this.pause) this.pause.bottom = bottom.number;
    this.screenful = screenful;
  }

  /** Gives the first line to show of a page of `length` lines. */
  settlePage(page: Page, length: number, height: number): number {
    this.screenful = height - 1;
    page.top = Math.max(0, Math.min(page.top, length - height));
    return page.top;
  }

  private openDetail(): void {
    const row = this.history.shown[this.places.cursor];
    if (!row) return;
    if (!this.pause) this.hold('detail');
    // Now, while the store still has it.
    void row.entry;
    this.page = { row, top: 0 };
  }

  private moveCursor(steps: number): void {
    const { history } = this;
    if (!this.pause && (steps >= 0 || history.shown.length === 0)) return;
    const pause = this.pause ?? this.hold('scrolling');
    const from = this.places.cursor;
    const row = history.shown[Math.min(Math.max(0, from + steps), history.shown.length - 1)];
    if (row) Object.assign(pause, { cursor: row.number, seen: Math.max(pause.seen, row.number) });
    if (steps < 0 || row !== history.shown.at(-1)) return;
    if (this.isFull) {
      // All has been passed, so the oldest can make room for what waits. One more step must not skip that.
      history.trim(1);
      pause.cause = 'button';
    } else if (pause.cause === 'scrolling' && !this.page && from === history.shown.length - 1) this.play();
  }

  private hold(cause: Pause['cause']): Pause {
    const { newest } = this.history;
    this.pause ??= { cause, cursor: newest, bottom: newest, seen: newest };
    return this.pause;
  }

  private play(): void {
    this.pause = undefined;
    if (this.page?.row) this.page = undefined;
    this.keepBounds();
  }

  private keepBounds(): void {
    if (!this.pause && this.history.fullness > 1) this.history.trim();
  }
}
