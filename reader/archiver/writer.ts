// Gathers batches into inserts. A batch counts as taken only once it is stored, so during an outage the
// appenders keep the backlog, and the readers' credit bounds what waits here.
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeBatch } from '../../protocol/batch.ts';
import type { Batch, LogRecord, SourceInfo } from '../../protocol/record.ts';
import type { SourceMemory } from '../source.ts';
import { causeOf } from './connection.ts';
import type { Rows } from './rows.ts';
import type { Store } from './store.ts';

// ClickHouse wants few, large inserts. A full one leaves at once.
const INSERT_INTERVAL_MS = 500;
const INSERT_ROWS = 20_000;
const INSERT_CHARS = 32 * 1024 * 1024;
const RETRY_MS = 1000;
const HOUR_US = 3_600_000_000;
// More positions than one insert can use.
const INSERT_SPAN_US = 100_000;

export interface Arrival {
  source: SourceInfo;
  batch: Batch;
  /** False where some of its records were not wanted. */
  whole: boolean;
}

interface Waiting extends Arrival {
  resolve(): void;
  reject(error: unknown): void;
}

interface Insert {
  taken: Waiting[];
  lines: string[];
}

export interface WriterEvents {
  /** Whether a record may be stored. */
  wanted(source: SourceInfo, record: LogRecord): boolean;
  onStored(arrivals: Arrival[]): void;
  /** The cause, once when ClickHouse fails; undefined when it is back. */
  onOutage(cause: string | undefined): void;
}

export class Writer {
  private readonly queue: Waiting[] = [];
  private readonly unsaved = new Map<string, SourceMemory>();
  private queuedRecords = 0;
  private insertedAt = 0;
  private running: Promise<void> | undefined;
  private storing = Promise.resolve();
  private wake = new AbortController();

  /** `position` is the last one used. Positions are microseconds of this machine's clock, made unique. */
  constructor(
    private readonly store: Store,
    private readonly rows: Rows,
    private position: number,
    private readonly events: WriterEvents,
  ) {}

  /** Resolves when the batch is stored. Rejects with a ProtocolError for a damaged one. */
  write(source: SourceInfo, batch: Batch): Promise<void> {
    return new Promise((resolve, reject) => {
      this.queue.push({ source, batch, whole: true, resolve, reject });
      this.queuedRecords += batch.count;
      if (this.queuedRecords >= INSERT_ROWS) this.wake.abort();
      this.running ??= this.run();
    });
  }

  /** Saved before any later rows, so that no row is without its source. */
  save(source: SourceMemory): void {
    this.unsaved.set(source.info.id, source);
    this.running ??= this.run();
  }

  /** Resolves when every row made so far is stored. */
  settled(): Promise<void> {
    return this.storing;
  }

  /** Resolves when nothing is waiting. */
  async drained(): Promise<void> {
    await this.running;
  }

  private async run(): Promise<void> {
    do {
      await this.pause();
      // Made ready while ClickHouse is still busy with the one before.
      const insert = this.prepare();
      const earlier = this.storing;
      this.storing = earlier.then(() => this.send(insert));
      await earlier;
      if (this.queuedRecords < INSERT_ROWS) await this.storing;
    } while (this.queue.length > 0 || this.unsaved.size > 0);
    this.running = undefined;
  }

  private async pause(): Promise<void> {
    this.wake = new AbortController();
    const wait =
      this.queuedRecords >= INSERT_ROWS ? 0 : this.insertedAt + INSERT_INTERVAL_MS - performance.now();
    await sleep(Math.max(0, wait), undefined, this.wake).catch(() => {});
    this.insertedAt = performance.now();
  }

  private prepare(): Insert {
    // An insert stays within one hour, and so one partition: only then is it atomic.
    const start = Math.max(this.position, Date.now() * 1000);
    this.position = Math.max(start, Math.floor((start + INSERT_SPAN_US) / HOUR_US) * HOUR_US);
    const insert: Insert = { taken: [], lines: [] };
    let chars = 0;
    let count = 0;
    for (const waiting of this.queue) {
      if (insert.lines.length >= INSERT_ROWS || chars >= INSERT_CHARS) break;
      count++;
      this.queuedRecords -= waiting.batch.count;
      for (const record of recordsOf(waiting, insert)) {
        if (!this.events.wanted(waiting.source, record)) {
          waiting.whole = false;
          continue;
        }
        const line = this.rows.line(waiting.source, record, ++this.position);
        insert.lines.push(line);
        chars += line.length;
      }
    }
    this.queue.splice(0, count);
    return insert;
  }

  private async send({ taken, lines }: Insert): Promise<void> {
    const sources = [...this.unsaved.values()];
    this.unsaved.clear();
    if (sources.length > 0) await this.insist(() => this.store.saveSources(sources));
    if (lines.length > 0) await this.insist(() => this.store.insert(lines));
    this.events.onStored(taken);
    for (const { resolve } of taken) resolve();
  }

  private async insist(write: () => Promise<void>): Promise<void> {
    for (let failed = false; ; failed = true) {
      try {
        await write();
        if (failed) this.events.onOutage(undefined);
        return;
      } catch (error) {
        if (!failed) this.events.onOutage(causeOf(error));
        await sleep(RETRY_MS);
      }
    }
  }
}

function recordsOf(waiting: Waiting, insert: Insert): LogRecord[] {
  try {
    const records = decodeBatch(waiting.batch);
    insert.taken.push(waiting);
    return records;
  } catch (error) {
    waiting.reject(error);
    return [];
  }
}
