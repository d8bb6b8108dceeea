// Reads one open file as it grows, and starts over when it is truncated or rewritten.
import type { FileHandle } from 'node:fs/promises';
import { type Encoding, SNIFFED_BYTES, sniffEncoding } from '../../../lines/encoding.ts';
import type { LineReader } from '../../../lines/line-reader.ts';
import { type FollowOptions, lineReaderFor } from './options.ts';

const CHUNK_BYTES = 256 * 1024;
/** So much of what was last read is read again, to notice a file that was emptied and has grown back. */
const OVERLAP_BYTES = 256;
const HEADER_BYTES = 32 * 1024;
const WIDE_LINE_FEEDS: Record<Encoding, number[]> = { 'utf-16le': [0x0a, 0], 'utf-16be': [0, 0x0a] };

export class Tail {
  /** When it was opened, or last had something new. */
  activeAt = Date.now();
  position = 0;
  private readonly buffer = Buffer.alloc(OVERLAP_BYTES + CHUNK_BYTES);
  private overlap = Buffer.alloc(0);
  private lineReader: LineReader;

  constructor(
    readonly file: FileHandle,
    private readonly name: string,
    private readonly options: FollowOptions,
  ) {
    this.lineReader = lineReaderFor(name, options);
  }

  /** Goes to the start of the last line, if that has not ended yet, else to the end. */
  async skipExisting(): Promise<void> {
    const { size } = await this.file.stat();
    if (size < 2) return;
    const encoding = this.options.encoding ?? sniffEncoding(await this.read(0, SNIFFED_BYTES));
    const lineFeed = Buffer.from(WIDE_LINE_FEEDS[encoding] ?? [0x0a]);
    const from = Math.max(0, size - CHUNK_BYTES);
    const last = await this.read(from, size - from);
    const found = last.lastIndexOf(lineFeed);
    const skipped = found >= 0 ? found + lineFeed.length : from > 0 ? last.length : 0;
    this.advance(from, last.subarray(0, skipped));
    // Only the start of a file tells UTF-16.
    if (encoding !== 'utf-8') this.lineReader = lineReaderFor(this.name, { ...this.options, encoding });
    this.lineReader.learnFrom(await this.read(0, Math.min(this.position, HEADER_BYTES)));
  }

  /** Reads to the end, or until told to stop. */
  async catchUp(stop: AbortSignal): Promise<void> {
    while (!stop.aborted && (await this.readMore()));
    this.lineReader.idle();
  }

  /** Sends a last line that has no line end. */
  endLine(): void {
    this.lineReader.end();
  }

  async close(): Promise<void> {
    this.endLine();
    await this.file.close();
  }

  private async readMore(): Promise<boolean> {
    const from = this.position - this.overlap.length;
    const bytes = await this.read(from, this.buffer.length);
    if (!bytes.subarray(0, this.overlap.length).equals(this.overlap)) {
      this.startOver();
      return true;
    }
    if (bytes.length === this.overlap.length) return false;
    this.lineReader.feed(bytes.subarray(this.overlap.length));
    this.advance(from, bytes);
    this.activeAt = Date.now();
    if (bytes.length === this.buffer.length) await this.options.sink.room();
    return true;
  }

  private startOver(): void {
    this.endLine();
    this.options.sink.append({
      stream: this.name,
      kind: 'notice',
      text: `${this.name} was truncated; reading it from its start`,
    });
    this.advance(0, Buffer.alloc(0));
    this.lineReader = lineReaderFor(this.name, this.options);
  }

  private advance(from: number, read: Buffer): void {
    this.position = from + read.length;
    this.overlap = Buffer.from(read.subarray(-OVERLAP_BYTES));
  }

  private async read(position: number, length: number): Promise<Buffer> {
    const { bytesRead } = await this.file.read(this.buffer, 0, length, position);
    return this.buffer.subarray(0, bytesRead);
  }
}
