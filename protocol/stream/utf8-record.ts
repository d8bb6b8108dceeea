// A record whose text is still the UTF-8 of its batch. Most lines are stored or printed without ever being a string.
import type { LogRecord } from './record.ts';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function utf8Text(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return decoder.decode(bytes.subarray(start, end));
}

/** A copy by spreading has no text: use `plainRecord`. */
export class Utf8Record implements LogRecord {
  private decoded: string | undefined;

  constructor(
    readonly seq: number,
    readonly time: number,
    readonly stream: string,
    readonly kind: string,
    readonly cut: number,
    readonly bytes: Uint8Array,
    readonly start: number,
    readonly end: number,
  ) {}

  get text(): string {
    this.decoded ??= utf8Text(this.bytes, this.start, this.end);
    return this.decoded;
  }
}

export function plainRecord({ seq, time, stream, kind, text, cut }: LogRecord): LogRecord {
  return { seq, time, stream, kind, text, cut };
}

/** In bytes or in characters, whichever costs nothing to tell. */
export function textSize(record: LogRecord): number {
  return record instanceof Utf8Record ? record.end - record.start : record.text.length;
}
