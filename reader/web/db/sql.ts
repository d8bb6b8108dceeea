// Starts DuckDB when SQL is first wanted, runs one query at a time, and ends those that will not be cancelled.
import { messageOf, UsageError } from '../../../protocol/errors.ts';
import type { Table } from '../../sql/console.ts';
import type { Store } from '../../store/store.ts';
import type { Database } from './database.ts';

const CANCEL_PATIENCE_MS = 1500;

export class Sql {
  private database: Promise<Database> | undefined;
  private running: Promise<unknown> = Promise.resolve();
  private end: (error: Error) => void = () => {};
  /** A worker that was ended never answers. */
  private readonly ended = new Promise<never>((_, reject) => {
    this.end = reject;
  });

  constructor() {
    this.ended.catch(() => {});
  }

  start(): void {
    this.open().catch(() => {});
  }

  run(store: Store, text: string, limit: number): Promise<Table> {
    const answer = this.running.then(async () => (await this.open()).console.run(store, text, limit));
    const result = Promise.race([this.ended, answer]);
    this.running = result.catch(() => {});
    return result;
  }

  /** Gives false if the query goes on: DuckDB notices a cancellation only between steps. */
  cancel(): Promise<boolean> {
    this.database?.then((db) => db.console.cancel()).catch(() => {});
    return new Promise((resolve) => {
      setTimeout(resolve, CANCEL_PATIENCE_MS, false);
      void this.running.then(() => resolve(true));
    });
  }

  /** Every query still open fails with the reason. */
  close(reason: string): void {
    this.end(new UsageError(reason));
    this.database?.then((db) => db.close()).catch(() => {});
  }

  private open(): Promise<Database> {
    this.database ??= import('./database.ts')
      .then(({ openDatabase }) => openDatabase())
      .catch((error: unknown) => {
        throw new UsageError(`SQL is unavailable, as DuckDB failed: ${messageOf(error)}. Reload the page.`);
      });
    return this.database;
  }
}
