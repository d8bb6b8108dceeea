// Gathers batches into inserts. A batch counts as taken only once it is stored, so during an outage the
// appenders keep the backlog, and the readers' credit bounds what waits here.
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import type { Batch, LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import type { SourceMemory } from '../sync/source.ts';
import { causeOf } from './connection.ts';
import type { RowText } from './row-text.ts';
import { isRefusalOfRows, type Tables } from './tables.ts';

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
  /** Those that are in no insert yet, last first. Unset until the batch is unpacked. */
  records?: LogRecord[];
}

interface Row {
  of: Waiting;
  line: string;
}

interface Insert {
  /** The batches whose last rows are in it. */
  completed: Waiting[];
  rows: Row[];
}

/** What a source may still add to an insert. */
interface Share {
  rows: number;
  chars: number;
}

export interface WriterEvents {
  /** Whether a record may be stored. */
  wanted(source: SourceInfo, record: LogRecord): boolean;
  onStored(arrivals: Arrival[]): void;
  /** ClickHouse refuses these records, and would for ever. */
  onSetAside(source: SourceInfo, count: number, cause: string): void;
  /** The cause, once when ClickHouse fails; undefined when it is back. */
  onOutage(cause: string | undefined): void;
}

export class Writer {
  private queue: Waiting[] = [];
  private readonly unsaved = new Map<string, SourceMemory>();
  private queuedRecords = 0;
  private insertedAt = 0;
  private running: Promise<void> | undefined;
  private storing = Promise.resolve();
  private wake = new AbortController();

  /** `position` is the last one used. Positions are microseconds of this machine's clock, made unique. */
  constructor(
    private readonly tables: Tables,
    private readonly rowText: RowText,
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
    const insert: Insert = { completed: [], rows: [] };
    // Equal shares, so that no source keeps the others waiting.
    const ids = new Set(this.queue.map(({ source }) => source.id));
    const share = { rows: INSERT_ROWS / ids.size, chars: INSERT_CHARS / ids.size };
    const shares = new Map([...ids].map((id) => [id, { ...share }]));
    this.queue = this.queue.filter(
      (waiting) => !this.take(waiting, shares.get(waiting.source.id) as Share, insert),
    );
    return insert;
  }

  /** Moves as many of a batch's records into the insert as the share allows. Returns whether none is left. */
  private take(waiting: Waiting, share: Share, insert: Insert): boolean {
    const isSpent = (): boolean => share.rows <= 0 || share.chars <= 0;
    if (isSpent()) return false;
    try {
      waiting.records ??= decodeBatch(waiting.batch).reverse();
    } catch (error) {
      this.queuedRecords -= waiting.batch.count;
      waiting.reject(error);
      return true;
    }
    while (waiting.records.length > 0) {
      if (isSpent()) return false;
      const record = waiting.records.pop() as LogRecord;
      this.queuedRecords--;
      share.rows--;
      if (!this.events.wanted(waiting.source, record)) {
        waiting.whole = false;
        continue;
      }
      const line = this.rowText.line(waiting.source, record, ++this.position);
      insert.rows.push({ of: waiting, line });
      share.chars -= line.length;
    }
    insert.completed.push(waiting);
    return true;
  }

  private async send({ completed, rows }: Insert): Promise<void> {
    const sources = [...this.unsaved.values()];
    this.unsaved.clear();
    if (sources.length > 0) await this.insist(() => this.tables.saveSources(sources));
    const refused = new Map<SourceInfo, { count: number; cause: string }>();
    await this.insertRows(rows, ({ of }, cause) => {
      of.whole = false;
      refused.set(of.source, { count: (refused.get(of.source)?.count ?? 0) + 1, cause });
    });
    for (const [source, { count, cause }] of refused) this.events.onSetAside(source, count, cause);
    this.events.onStored(completed);
    for (const { resolve } of completed) resolve();
  }

  /** Halves what ClickHouse refuses until the rows to blame are found. */
  private async insertRows(rows: Row[], onRefused: (row: Row, cause: string) => void): Promise<void> {
    const [first] = rows;
    if (!first) return;
    let refusal: unknown;
    await this.insist(() =>
      this.tables.insert(rows.map(({ line }) => line)).catch((error: unknown) => {
        if (!isRefusalOfRows(error)) throw error;
        refusal = error;
      }),
    );
    if (!refusal) return;
    if (rows.length === 1) return onRefused(first, causeOf(refusal));
    await this.insertRows(rows.slice(0, rows.length >> 1), onRefused);
    await this.insertRows(rows.slice(rows.length >> 1), onRefused);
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
