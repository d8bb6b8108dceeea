// Gathers output as UTF-8 in one buffer that is used again and again, since fresh memory costs more than filling it.
import { BACKSLASH, QUOTE } from '../decode/shaped/values.ts';

const encoder = new TextEncoder();

export class ByteWriter {
  length = 0;
  private bytes = new Uint8Array(0);
  private view = new DataView(this.bytes.buffer);

  /** All but `text` write only into room that was reserved. */
  reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.bytes.subarray(0, this.length));
    [this.bytes, this.view] = [larger, new DataView(larger.buffer)];
  }

  /** What was written. Unless `keep` is called, the next write overwrites it. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  keep(): void {
    this.bytes = new Uint8Array(0);
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  ascii(text: string): void {
    for (let at = 0; at < text.length; at++) this.bytes[this.length++] = text.charCodeAt(at);
  }

  /** Of a whole number, with zeros before it up to this width. */
  digits(value: number, width = 1): void {
    let end = this.length + width;
    for (let bound = 10 ** width; value >= bound; bound *= 10) end++;
    for (let at = end - 1, rest = value; at >= this.length; at--) {
      const tens = Math.floor(rest / 10);
      this.bytes[at] = 0x30 + (rest - tens * 10);
      rest = tens;
    }
    this.length = end;
  }

  /** For a few bytes, this is quicker than `set`. */
  copy(from: DataView, start: number, end: number): void {
    const { view } = this;
    let to = this.length;
    let at = start;
    for (; at + 4 <= end; at += 4, to += 4) view.setInt32(to, from.getInt32(at, true), true);
    for (; at < end; at++) view.setUint8(to++, from.getUint8(at));
    this.length = to;
  }

  /** As a string of JSON. The bytes must have no control character. */
  quoted(from: Uint8Array, start: number, end: number): void {
    const { bytes } = this;
    let to = this.length;
    bytes[to++] = QUOTE;
    for (let at = start; at < end; at++) {
      const byte = from[at] as number;
      if (byte === QUOTE || byte === BACKSLASH) bytes[to++] = BACKSLASH;
      bytes[to++] = byte;
    }
    bytes[to++] = QUOTE;
    this.length = to;
  }
}
