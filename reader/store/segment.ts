// Some thousand entries as columns, with their text in one piece.

import type { Entry } from '../decode/entry.ts';
import type { Shape } from './shapes.ts';
export const SEGMENT_BITS = 12;
export const SEGMENT_ROWS = 1 << SEGMENT_BITS;
/** Spans count from the start of their row, in 16 bits. */
export const MAX_ROW_CHARS = 0xffff;
const MAX_CHARS = 1024 * 1024;

export class Segment {
  length = 0;
  alive = 0;
  /** The longest row's text. */
  longest = 0;
  /** Undefined for a row that was removed. */
  readonly shapes: (Shape | undefined)[] = [];
  /** An index into LEVELS. */
  readonly level = new Uint8Array(SEGMENT_ROWS);
  readonly time = new Float64Array(SEGMENT_ROWS);
  /** The record's time, by its source's clock. */
  readonly recorded = new Float64Array(SEGMENT_ROWS);
  /** With `seq`, its place in a list. See `Place`. */
  readonly at = new Float64Array(SEGMENT_ROWS);
  readonly seq = new Float64Array(SEGMENT_ROWS);
  /** Where each row starts in `text`, and where the last ends. */
  readonly starts = new Uint32Array(SEGMENT_ROWS + 1);
  /** Entries that their text does not give back, such as dumps. They have no text here. */
  readonly whole = new Map<number, Entry>();
  /** Where each row's pairs of start and end begin in `spans`. */
  private readonly firstSpans = new Uint32Array(SEGMENT_ROWS + 1);
  private spans = new Uint16Array(SEGMENT_ROWS);
  private spanCount = 0;
  private pieces = [''];

  get isFull(): boolean {
    return this.length === SEGMENT_ROWS || (this.starts[this.length] as number) > MAX_CHARS;
  }

  /** Each row's raw text, then whatever of its message and fields is not part of that, then a newline. */
  get text(): string {
    if (this.pieces.length > 1) this.pieces = [this.pieces.join('')];
    return this.pieces[0] as string;
  }

  /** For the row that `add` then ends. */
  addSpan(start: number, end: number): void {
    if (this.spanCount === this.spans.length) this.resizeSpans(this.spanCount * 2);
    this.spans[this.spanCount++] = start;
    this.spans[this.spanCount++] = end;
  }

  add(shape: Shape, text: string): number {
    const index = this.length++;
    this.alive++;
    this.shapes.push(shape);
    this.pieces.push(text, '\n');
    this.longest = Math.max(this.longest, text.length);
    this.starts[index + 1] = (this.starts[index] as number) + text.length + 1;
    this.firstSpans[index + 1] = this.spanCount;
    if (this.isFull) {
      this.pieces = [this.text];
      this.resizeSpans(this.spanCount);
    }
    return index;
  }

  /** A copy from which no row is removed. Columns are only ever added to, so it shares them. */
  frozen(): Segment {
    const own = { shapes: [...this.shapes], whole: new Map(this.whole), pieces: [this.text] };
    return Object.assign(Object.create(Segment.prototype), this, own);
  }

  /** In `text`. */
  spanEnd(index: number, span: number): number {
    return (
      (this.starts[index] as number) +
      (this.spans[(this.firstSpans[index] as number) + 2 * span + 1] as number)
    );
  }

  spanText(index: number, span: number): string {
    const [start, pair] = [this.starts[index] as number, (this.firstSpans[index] as number) + 2 * span];
    const [from, to] = [this.spans[pair] as number, this.spans[pair + 1] as number];
    // The newest row is often read at once, which must not join the pieces each time.
    if (index === this.length - 1 && this.pieces.length > 1)
      return (this.pieces.at(-2) as string).slice(from, to);
    return this.text.slice(start + from, start + to);
  }

  private resizeSpans(length: number): void {
    const spans = new Uint16Array(length);
    spans.set(this.spans.subarray(0, this.spanCount));
    this.spans = spans;
  }
}
