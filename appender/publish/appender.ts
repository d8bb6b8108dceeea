// Numbers records and packs them into batches. This is all the work done beside the user's program.
import { encodeBatch } from '../../protocol/stream/batch.ts';
import {
  cutText,
  type ExitStatus,
  type LogRecord,
  MAX_BATCH_RECORDS,
  MAX_STREAM_NAME,
  type RecordKind,
} from '../../protocol/stream/record.ts';
import type { BatchSink, Delivery } from './batch-sink.ts';

// Each batch costs a message and a stored value. With its head, one of this size fits zlib's chunk in a reader.
const BATCH_CHARS = 112 * 1024;
// A record that follows a quiet spell leaves at once. Under load, batches leave this far apart.
const BATCH_INTERVAL_MS = 10;

export interface NewRecord {
  stream: string;
  kind: RecordKind;
  text: string;
  time?: number;
  /** Bytes already dropped from the end of `text`. */
  cut?: number;
}

export interface AppenderOptions {
  /** Applied to every record before it is kept or sent. */
  redact?: (text: string) => string;
  /** Where a record is cut, if not at the protocol's limit. */
  recordBytes?: number;
}

export class Appender<Out extends BatchSink = BatchSink> {
  /** How many records were appended. */
  count = 0;
  private pending: LogRecord[] = [];
  private pendingChars = 0;
  private flushedAt = 0;
  private scheduled = false;
  private ended = false;

  constructor(
    readonly sink: Out,
    private readonly options: AppenderOptions = {},
  ) {}

  get redact(): AppenderOptions['redact'] {
    return this.options.redact;
  }

  /** Never throws or waits. Does nothing after `end`. */
  append({ stream, kind, text, time = Date.now(), cut = 0 }: NewRecord): void {
    if (this.ended) return;
    const kept = cutText(this.options.redact?.(text) ?? text, this.options.recordBytes);
    this.pending.push({
      seq: ++this.count,
      time: Math.floor(time),
      stream: stream.slice(-MAX_STREAM_NAME),
      kind,
      text: kept.text,
      cut: cut + kept.cut,
    });
    this.pendingChars += kept.text.length + stream.length;
    if (this.pendingChars >= BATCH_CHARS || this.pending.length >= MAX_BATCH_RECORDS) this.flush();
    else this.schedule();
  }

  /** Hands what is pending to the journal now. */
  flush(): void {
    if (this.pending.length === 0) return;
    this.sink.push({ ...encodeBatch(this.pending), characters: this.pendingChars });
    this.pending = [];
    this.pendingChars = 0;
    this.flushedAt = performance.now();
  }

  /** For input that can wait, such as a regular file. */
  room(): Promise<void> {
    return this.sink.room();
  }

  end(exit: ExitStatus = { code: null, signal: null }): void {
    if (this.ended) return;
    this.ended = true;
    this.flush();
    this.sink.end(exit);
  }

  /** See `BatchSink`. */
  delivered(waitMs: number): Promise<Delivery> {
    this.flush();
    return this.sink.delivered(waitMs);
  }

  close(): Promise<Delivery> {
    return this.sink.close();
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    const flush = (): void => {
      this.scheduled = false;
      this.flush();
    };
    const wait = this.flushedAt + BATCH_INTERVAL_MS - performance.now();
    if (wait > 0) setTimeout(flush, wait);
    else queueMicrotask(flush);
  }
}
