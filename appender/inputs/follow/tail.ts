// Reads one open file as it grows, and starts over when it is truncated or rewritten.
import type { FileHandle } from 'node:fs/promises';
import { type Encoding, SNIFFED_BYTES, sniffEncoding } from '../../../lines/encoding.ts';
import { LineReader } from '../../../lines/line-reader.ts';
import type { Appender } from '../../publish/appender.ts';

export type FileSink = Pick<Appender, 'append' | 'room'>;

const CHUNK_BYTES = 256 * 1024;
/** So much of what was last read is read again, to notice a file that was emptied and has grown back. */
const OVERLAP_BYTES = 256;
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
    private readonly sink: FileSink,
    private readonly encoding?: Encoding,
  ) {
    this.lineReader = new LineReader(sink, name, encoding);
  }

  /** Goes to the start of the last line, if that has not ended yet, else to the end. */
  async skipExisting(): Promise<void> {
    const { size } = await this.file.stat();
    if (size < 2) return;
    const encoding = this.encoding ?? sniffEncoding(await this.read(0, SNIFFED_BYTES));
    const lineFeed = Buffer.from(WIDE_LINE_FEEDS[encoding] ?? [0x0a]);
    const from = Math.max(0, size - CHUNK_BYTES);
    const last = await this.read(from, size - from);
    const found = last.lastIndexOf(lineFeed);
    const skipped = found >= 0 ? found + lineFeed.length : from > 0 ? last.length : 0;
    this.advance(from, last.subarray(0, skipped));
    this.lineReader = new LineReader(this.sink, this.name, encoding);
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
    if (bytes.length === this.buffer.length) await this.sink.room();
    return true;
  }

  private startOver(): void {
    this.endLine();
    this.sink.append({
      stream: this.name,
      kind: 'notice',
      text: `${this.name} was truncated; reading it from its start`,
    });
    this.advance(0, Buffer.alloc(0));
    this.lineReader = new LineReader(this.sink, this.name, this.encoding);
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
