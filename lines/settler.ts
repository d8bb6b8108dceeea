// Follows a program that redraws several lines of its terminal, and lets a line through once it has stayed.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: escape sequences are its subject
import { ESCAPE_SEQUENCE } from './escape-sequence.ts';
import type { LineSink, Stage } from './line-sink.ts';

/** Longer than the second between two states of a status display. */
const SETTLE_MS = 1500;
/** Lines written together, such as those of a stack trace, must leave together. */
const SLACK_MS = 250;
/** How long after the last sign of drawing lines are still held. */
const DRAWING_MS = 3000;
/** More than a screen has, so no cursor goes back further. */
const MAX_ROWS = 300;

/** Moving up, hiding the cursor, starting a frame or erasing. grep and gcc erase after each colour, and draw nothing. */
const DRAWING = /\x1b\[(?:\d*[AF]|\?25l|\?2026h)|(?<!m)\x1b\[[02]?[KJ]|\x1b\[2K/;
const VERTICAL_MOVE = /\x1b\[(\d*)([ABEF])/;
const ERASED_START = /^(?:.*(?:\x1b\[2K|(?:\r|\x1b\[[01]?G|\x1b\[\d{3,4}D)\x1b\[0?[KJ])|\x1b\[0?[KJ])/s;
const ERASE_BELOW = /\x1b\[0?J/;
/** After these the cursor's row is unknown. What a cleared screen showed was output all the same. */
const JUMP = /\x1b(?:c|8|\[[\d;]*[Hfdu]|\[[23]J|\[\?1049[hl])/;

const WIDE = /[\u1100-\u115f\u2e80-\ud7a3\uf900-\ufaff\uff00-\uff60\p{Emoji_Presentation}]/gu;

interface Row {
  text: string;
  time: number;
  cut: number;
  held: boolean;
  /** What it showed when last let through. */
  sent?: string;
}

export class Settler implements Stage {
  private rows: Row[] = [];
  private cursor = 0;
  /** How many rows of the screen a wrapped line takes above the cursor. */
  private wrappedAbove = 0;
  private drawingUntil = 0;

  constructor(
    private readonly next: LineSink,
    private readonly columns: () => number,
  ) {}

  get deadline(): number | undefined {
    const first = this.rows.find(({ held }) => held);
    return first && first.time + SETTLE_MS;
  }

  add(line: string, time: number, cut: number): void {
    const escapes = line.includes('\x1b');
    if (escapes && DRAWING.test(line)) this.drawingUntil = time + DRAWING_MS;
    const jumps = escapes && JUMP.test(line);
    if (jumps || time > this.drawingUntil) {
      this.flush();
      this.pass(line, time, cut);
      return;
    }
    const parts = line.split(VERTICAL_MOVE);
    for (let at = 0; at < parts.length; at += 3) {
      this.draw(parts[at] as string, time, cut);
      const count = Math.min(Number(parts[at + 1]) || 1, MAX_ROWS);
      if (parts[at + 2] === 'A' || parts[at + 2] === 'F') this.moveUp(count);
      else this.moveDown(count);
    }
    if (this.cursor > 2 * MAX_ROWS) this.forget(this.cursor - MAX_ROWS);
  }

  /** Lets through, in order, the lines that have stayed long enough. */
  release(now: number): void {
    for (const row of this.rows) {
      if (row.held && row.time + SETTLE_MS - SLACK_MS > now) return;
      this.send(row);
    }
  }

  flush(): void {
    if (this.rows.length === 0) return;
    this.forget(this.rows.length);
    this.cursor = 0;
  }

  private draw(part: string, time: number, cut: number): void {
    while (this.rows.length <= this.cursor) this.rows.push({ text: '', time, cut: 0, held: false });
    const erased = part.includes('\x1b') ? ERASED_START.exec(part)?.[0] : undefined;
    if (ERASE_BELOW.test(part))
      for (const row of this.rows.slice(this.cursor + 1)) Object.assign(row, { text: '', held: false });
    const text = part.slice(erased?.length);
    const row = this.rows[this.cursor] as Row;
    // A blank line may belong to a stack trace, but over an old one it only moves the cursor.
    if (erased !== undefined || row.text === '' || shown(text) !== '')
      Object.assign(row, { text, time, cut, held: true });
  }

  private moveUp(count: number): void {
    for (let step = 0; step < count; step++) {
      if (this.wrappedAbove > 0) this.wrappedAbove--;
      else if (this.cursor > 0) {
        const { text } = this.rows[--this.cursor] as Row;
        this.wrappedAbove = Math.max(0, Math.ceil(widthOf(text) / this.columns()) - 1);
      }
    }
  }

  private moveDown(count: number): void {
    this.cursor += count;
    this.wrappedAbove = 0;
  }

  private forget(count: number): void {
    for (const row of this.rows.splice(0, count)) this.send(row);
    this.cursor = Math.max(0, this.cursor - count);
  }

  private send(row: Row): void {
    if (!row.held) return;
    row.held = false;
    const text = shown(row.text);
    if (text === row.sent) return;
    row.sent = text;
    this.pass(row.text, row.time, row.cut);
  }

  /** A line of nothing but escape sequences is a blank one. */
  private pass(text: string, time: number, cut: number): void {
    this.next.add(text.includes('\x1b') && shown(text) === '' ? '' : text, time, cut);
  }
}

function shown(text: string): string {
  return text.replace(ESCAPE_SEQUENCE, '').trim();
}

/** Rather too wide than too narrow, which would take a line above a redrawn one for erased. */
function widthOf(text: string): number {
  const lastState = text.replace(ESCAPE_SEQUENCE, '').split('\r').at(-1) as string;
  return lastState.replace(WIDE, '  ').replaceAll('\t', ' '.repeat(8)).length;
}
