// Splits a stream of bytes into lines of text, however the writes fall.
import { latin1, strictUtf8 } from '#lines-platform';
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';
import { decodeText, type Encoding, isBinary, needsEncoding, sniffEncoding } from './encoding.ts';
import { lastObjectEnd } from './json-objects.ts';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const OPENING_BRACKET = 0x5b;
const OPENING_BRACE = 0x7b;
const BYTE_ORDER_MARK = '\ufeff';
const utf8 = new TextEncoder();

/** `cut` counts the bytes dropped from the end of a line too long for a record. */
type OnLine = (line: string, cut: number) => void;

export class Splitter {
  /** Called once, before the first line that looks like text in a code page that was not named. */
  onOtherCodePage: (() => void) | undefined;
  private readonly onLine: OnLine;
  private encoding: Encoding | undefined;
  private decoder: InstanceType<typeof TextDecoder> | undefined;
  /** The line that has not ended yet is the first `#length` bytes of this, and `#cut` more. */
  private open = new Uint8Array(0);
  private length = 0;
  private cut = 0;

  /** Without `encoding`, the first bytes tell it. */
  constructor(onLine: OnLine, encoding?: Encoding) {
    this.onLine = onLine;
    this.encoding = encoding;
  }

  /** Keeps no reference to `chunk`. */
  write(chunk: Uint8Array): void {
    const bytes = this.asUtf8(chunk);
    const firstEnd = bytes.indexOf(LINE_FEED);
    if (firstEnd < 0) {
      this.keep(bytes);
      return;
    }
    let start = 0;
    if (this.length > 0) {
      this.keep(bytes.subarray(0, firstEnd));
      this.closeLine();
      start = firstEnd + 1;
    }
    const lastEnd = bytes.lastIndexOf(LINE_FEED);
    if (lastEnd >= start) this.emitLines(bytes.subarray(start, lastEnd));
    this.keep(bytes.subarray(lastEnd + 1));
  }

  end(): void {
    if (this.decoder) this.keep(utf8.encode(this.decoder.decode()));
    if (this.length > 0) this.closeLine();
  }

  private emitLines(bytes: Uint8Array): void {
    const text = strictUtf8(bytes);
    if (text !== undefined) {
      for (const line of text.split('\n')) this.emit(line, 0);
      return;
    }
    for (let start = 0, end = 0; start <= bytes.length; start = end + 1) {
      end = bytes.indexOf(LINE_FEED, start);
      if (end < 0) end = bytes.length;
      this.emit(this.decodeLine(bytes.subarray(start, end)), 0);
    }
  }

  private decodeLine(bytes: Uint8Array): string {
    const text = strictUtf8(bytes);
    if (text === undefined && this.onOtherCodePage && isBinary(bytes)) this.onOtherCodePage = undefined;
    if (text === undefined && this.onOtherCodePage && needsEncoding(bytes)) {
      this.onOtherCodePage();
      this.onOtherCodePage = undefined;
    }
    return text ?? decodeText(bytes);
  }

  private asUtf8(chunk: Uint8Array): Uint8Array {
    let bytes = chunk;
    if (!this.encoding) {
      bytes = this.openCopy(this.length + chunk.length);
      bytes.set(chunk, this.length);
      this.length = 0;
      if (bytes.length < 2) return bytes;
      this.encoding = sniffEncoding(bytes);
    }
    if (this.encoding === 'utf-8') return bytes;
    this.decoder ??= new TextDecoder(this.encoding);
    return utf8.encode(this.decoder.decode(bytes, { stream: true }));
  }

  /** A progress bar may redraw one line for days. Its latest state must not be what is cut. */
  private sendRedrawn(): void {
    const end = this.open.subarray(0, this.length).lastIndexOf(CARRIAGE_RETURN);
    if (end < 0) return;
    this.emit(decodeText(this.open.subarray(0, end)), 0);
    this.open.copyWithin(0, end + 1, this.length);
    this.length -= end + 1;
  }

  /** An array of log objects may be one line of any length. Its start is sent as an array of its own. */
  private sendWholeObjects(): void {
    const start = this.open[0] === 0xef ? utf8.encode(BYTE_ORDER_MARK).length : 0;
    const end = start + lastObjectEnd(latin1(this.open.subarray(start, this.length)));
    if (end === start) return;
    this.emit(`${this.decodeLine(this.open.subarray(0, end))}]`, 0);
    const next = this.open.subarray(0, this.length).indexOf(OPENING_BRACE, end);
    const rest = next < 0 ? end : next;
    this.open[0] = OPENING_BRACKET;
    this.open.copyWithin(1, rest, this.length);
    this.length -= rest - 1;
  }

  private keep(bytes: Uint8Array): void {
    if (this.cut === 0 && this.length + bytes.length > MAX_RECORD_BYTES) {
      this.sendRedrawn();
      this.sendWholeObjects();
    }
    let fitting = this.cut > 0 ? 0 : Math.min(bytes.length, MAX_RECORD_BYTES - this.length);
    const needed = this.length + fitting;
    if (needed > this.open.length) this.open = this.openCopy(Math.min(2 * needed, MAX_RECORD_BYTES));
    this.open.set(bytes.subarray(0, fitting), this.length);
    if (this.cut === 0 && fitting < bytes.length) fitting -= this.brokenCharacter(needed, bytes[fitting]);
    this.length += fitting;
    this.cut += bytes.length - fitting;
  }

  /** The line so far, at the start of a new array of `size` bytes. */
  private openCopy(size: number): Uint8Array<ArrayBuffer> {
    const copy = new Uint8Array(size);
    copy.set(this.open.subarray(0, this.length));
    return copy;
  }

  /** How many of the bytes before `end` belong to the same character as `next`. */
  private brokenCharacter(end: number, next: number | undefined): number {
    const continues = (byte = 0): boolean => (byte & 0xc0) === 0x80;
    if (!continues(next)) return 0;
    return [1, 2, 3].find((back) => !continues(this.open[end - back])) ?? 0;
  }

  private closeLine(): void {
    const line = this.decodeLine(this.open.subarray(0, this.length));
    const cut = this.cut;
    this.length = 0;
    this.cut = 0;
    this.emit(line, cut);
  }

  private emit(line: string, cut: number): void {
    // Files joined by `cat` have a mark each. A terminal doubles the return of a CRLF.
    const start = line[0] === BYTE_ORDER_MARK ? 1 : 0;
    let end = line.length;
    while (line.charCodeAt(end - 1) === CARRIAGE_RETURN) end--;
    this.onLine(end - start < line.length ? line.slice(start, end) : line, cut);
  }
}
