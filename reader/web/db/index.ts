// Keeps DuckDB in step with the store. Changes wait here until there are many, or until a question comes.
import { messageOf, UsageError } from '../../../protocol/errors.ts';
import type { Entry } from '../../decode/entry.ts';
import type { FieldInfo } from '../engine/fields.ts';
import type { Row } from '../engine/row.ts';
import { Chunk } from './chunk.ts';
import type { Table } from './console.ts';
import type { Database } from './database.ts';

/** Chunks that may wait for DuckDB before the sources are asked to. */
const MAX_QUEUED_CHUNKS = 5;
const MAX_WAITING_REMOVALS = 8192;
const CANCEL_PATIENCE_MS = 1500;

export class Index {
  private database: Promise<Database> | undefined;
  private chunk = new Chunk();
  private spent: Chunk | undefined;
  private removed: number[] = [];
  /** Everything but the user's SQL runs in turn, so an answer reflects all changes made before the question. */
  private queue: Promise<unknown> = Promise.resolve();
  private readonly writes: Promise<unknown>[] = [];
  private running: Promise<unknown> | undefined;
  private failure: Error | undefined;
  private readonly waiting = new Set<(error: Error) => void>();

  /** For a new index, with the rows that the store has already. */
  fill(rows: Row[], entryOf: (row: Row) => Entry): void {
    const held = rows.toSorted((a, b) => a.id - b.id);
    this.write(async (db) => {
      let chunk = new Chunk();
      for (const row of held) {
        if (!chunk.takes(row.id)) {
          await db.pages.insert(chunk);
          chunk = new Chunk(chunk);
        }
        chunk.add(row.id, entryOf(row));
      }
      await db.pages.insert(chunk);
    });
  }

  /** Gives the reason, where DuckDB cannot start. */
  async start(): Promise<void> {
    await this.ask(async () => {}).catch((error) => {
      if (error !== this.failure) throw unavailable(error);
    });
  }

  add(id: number, entry: Entry): void {
    if (!this.chunk.takes(id)) this.flush();
    this.chunk.add(id, entry);
  }

  remove(id: number): void {
    this.removed.push(id);
  }

  /** Resolves when DuckDB is not far behind. */
  async room(): Promise<void> {
    if (this.removed.length >= MAX_WAITING_REMOVALS) this.flush();
    await this.writes.at(-1 - MAX_QUEUED_CHUNKS);
  }

  ask<Answer>(question: (db: Database) => Promise<Answer>): Promise<Answer> {
    this.flush();
    return this.enqueue(question);
  }

  /** Runs beside the queue, so that a long query does not hold up new entries. */
  sql(text: string, fields: FieldInfo[], limit: number): Promise<Table> {
    const prepared = this.ask(async (db) => {
      await db.console.describe(fields);
      return db;
    });
    const result = this.untilClosed(prepared.then((db) => db.console.run(text, limit)));
    this.running = result.catch(() => {});
    return result;
  }

  /** Gives false if the query goes on: DuckDB notices a cancellation only between steps. */
  cancel(): Promise<boolean> {
    this.database?.then((db) => db.console.cancel()).catch(() => {});
    return new Promise((resolve) => {
      setTimeout(resolve, CANCEL_PATIENCE_MS, false);
      void Promise.resolve(this.running).then(() => resolve(true));
    });
  }

  /** Every question still open fails with the reason. */
  close(reason: string): void {
    this.failure ??= new UsageError(reason);
    for (const reject of this.waiting) reject(this.failure);
    this.database?.then((db) => db.close()).catch(() => {});
  }

  private flush(): void {
    const { chunk, removed } = this;
    if (chunk.length === 0 && removed.length === 0) return;
    this.chunk = new Chunk(this.spent);
    this.spent = undefined;
    this.removed = [];
    this.write(async (db) => {
      await db.pages.insert(chunk);
      this.spent = chunk;
      await db.pages.delete(removed);
    });
  }

  private write(change: (db: Database) => Promise<void>): void {
    // An index with a hole would give wrong answers. The list itself goes on without it.
    const done = this.enqueue(change).catch((error) => this.close(unavailable(error).message));
    this.writes.push(done);
    void done.then(() => this.writes.shift());
  }

  private enqueue<Answer>(job: (db: Database) => Promise<Answer>): Promise<Answer> {
    const started = this.queue.then(async () => {
      if (this.failure) throw this.failure;
      this.database ??= import('./database.ts').then(({ openDatabase }) => openDatabase());
      return job(await this.database);
    });
    const answer = this.untilClosed(started);
    this.queue = answer.catch(() => {});
    return answer;
  }

  /** A worker that was ended never answers. */
  private untilClosed<Answer>(work: Promise<Answer>): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      work.then(resolve, reject).finally(() => this.waiting.delete(reject));
    });
  }
}

function unavailable(error: unknown): UsageError {
  return new UsageError(`Search is unavailable, as DuckDB failed: ${messageOf(error)}. Reload the page.`);
}
