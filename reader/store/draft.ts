// The text and spans of the segment that is being filled. One draft serves each segment in turn, since fresh memory
// costs more than parsing does.
import { utf8Text } from '../../protocol/stream/utf8-record.ts';

/** Spans count from the start of their row, in 16 bits. */
export const MAX_ROW_CHARS = 0xffff;
const FULL_BYTES = 1024 * 1024;
const LINE_FEED = 0x0a;
const encoder = new TextEncoder();

export class Draft {
  spans = new Uint16Array(4096);
  spanCount = 0;
  private readonly bytes = new Uint8Array(FULL_BYTES + 3 * MAX_ROW_CHARS + 1);
  private size = 0;
  /** Where each row starts in `bytes`, and where the last ends. */
  private starts = [0];
  /** The row last read, whose fields are often read next. */
  private read = { index: -1, text: '' };

  get isFull(): boolean {
    return this.size > FULL_BYTES;
  }

  /** These three are for the row that `endRow` then ends. */
  addSpan(start: number, end: number): void {
    if (this.spanCount === this.spans.length) {
      const larger = new Uint16Array(2 * this.spanCount);
      larger.set(this.spans);
      this.spans = larger;
    }
    this.spans[this.spanCount++] = start;
    this.spans[this.spanCount++] = end;
  }

  addBytes(utf8: Uint8Array): void {
    this.bytes.set(utf8, this.size);
    this.size += utf8.length;
  }

  addText(wellFormed: string): void {
    this.size += encoder.encodeInto(wellFormed, this.bytes.subarray(this.size)).written;
  }

  endRow(): void {
    this.bytes[this.size++] = LINE_FEED;
    this.starts.push(this.size);
  }

  rowText(index: number): string {
    if (index !== this.read.index)
      this.read = { index, text: utf8Text(this.bytes, this.starts[index], this.starts[index + 1]) };
    return this.read.text;
  }

  allText(): string {
    return utf8Text(this.bytes, 0, this.size);
  }

  empty(): void {
    [this.size, this.spanCount, this.starts, this.read.index] = [0, 0, [0], -1];
  }
}
