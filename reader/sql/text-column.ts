// Texts on their way into DuckDB, as UTF-8 in Arrow's layout.

/** A call to the encoder costs far more than the few bytes of most texts. */
const TEXTS_AT_ONCE = 256;
const encoder = new TextEncoder();

export class TextColumn {
  bytes = new Uint8Array(1024);
  size = 0;
  length = 0;
  readonly offsets = [0];
  /** The positions that have no value. */
  readonly absent: number[] = [];
  private waiting: string[] = [];

  add(text: string | undefined): void {
    if (text === undefined) this.absent.push(this.length);
    this.length++;
    if (this.waiting.push(text ?? '') >= TEXTS_AT_ONCE) this.settle();
  }

  /** Call before reading `bytes`, `size` or `offsets`. */
  settle(): void {
    const all = this.waiting.join('');
    const most = this.size + all.length * 3;
    if (most > this.bytes.length) {
      const larger = new Uint8Array(Math.max(most, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    const write = (text: string): number => encoder.encodeInto(text, this.bytes.subarray(this.size)).written;
    const isAscii = write(all) === all.length;
    for (const text of this.waiting) {
      this.size += isAscii ? text.length : write(text);
      this.offsets.push(this.size);
    }
    this.waiting = [];
  }
}
