// Some thousand entries as columns, with their text in one piece.

import type { Entry } from '../decode/entry.ts';
import type { Draft } from './draft.ts';
import type { Shape } from './shapes.ts';

export const SEGMENT_BITS = 12;
export const SEGMENT_ROWS = 1 << SEGMENT_BITS;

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
  /** Each row's raw text, then whatever of its message and fields is not part of that, then a newline. Once full. */
  text = '';
  /** Entries that their text does not give back, such as dumps. They have no text here. */
  readonly whole = new Map<number, Entry>();
  /** Where each row's pairs of start and end begin in `spans`. */
  private readonly firstSpans = new Uint32Array(SEGMENT_ROWS + 1);
  private spans = new Uint16Array();

  /** It has the draft until it is full. */
  constructor(private draft: Draft | undefined) {}

  get isFull(): boolean {
    return !this.draft;
  }

  /** Adds the row that the draft has just been given. */
  add(shape: Shape, chars: number): number {
    const draft = this.draft as Draft;
    const index = this.length++;
    draft.endRow();
    this.alive++;
    this.shapes.push(shape);
    this.longest = Math.max(this.longest, chars);
    this.starts[index + 1] = (this.starts[index] as number) + chars + 1;
    this.firstSpans[index + 1] = draft.spanCount;
    if (this.length === SEGMENT_ROWS || draft.isFull) {
      this.leaveDraft();
      draft.empty();
    }
    return index;
  }

  /** A copy from which no row is removed. Columns are only ever added to, so it shares them. */
  frozen(): Segment {
    const own = { shapes: [...this.shapes], whole: new Map(this.whole) };
    const frozen: Segment = Object.assign(Object.create(Segment.prototype), this, own);
    frozen.leaveDraft();
    return frozen;
  }

  /** In `text`. */
  spanEnd(index: number, span: number): number {
    return (
      (this.starts[index] as number) +
      (this.spans[(this.firstSpans[index] as number) + 2 * span + 1] as number)
    );
  }

  spanText(index: number, span: number): string {
    const { draft, spans } = this;
    const pair = (this.firstSpans[index] as number) + 2 * span;
    if (draft) return draft.rowText(index).slice(draft.spans[pair], draft.spans[pair + 1]);
    const start = this.starts[index] as number;
    return this.text.slice(start + (spans[pair] as number), start + (spans[pair + 1] as number));
  }

  private leaveDraft(): void {
    if (!this.draft) return;
    this.text = this.draft.allText();
    this.spans = this.draft.spans.slice(0, this.draft.spanCount);
    this.draft = undefined;
  }
}
