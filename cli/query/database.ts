// Starts the page's DuckDB in Node. It takes a second or two, so load this only for SQL.
import { Worker as Thread } from 'node:worker_threads';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { Console, type Table } from '../../reader/sql/console.ts';
import type { Listed } from '../../reader/sql/logs-view.ts';

export interface Database {
  /** One SELECT at a time. Rejects with a UsageError. */
  run(listed: Listed, text: string, limit: number): Promise<Table>;
  cancel(): Promise<void>;
  close(): Promise<unknown>;
}

/** Rejects with a UsageError. */
export async function openDatabase(): Promise<Database> {
  const { url, workerData } = (await import('./duckdb-thread.ts')).THREAD;
  const thread = new Thread(url, { workerData });
  // The library would wait for ever.
  const failed = new Promise<never>((_, reject) => {
    thread.on('error', (error) =>
      reject(new UsageError(`SQL is unavailable, as DuckDB failed: ${messageOf(error)}.`)),
    );
  });
  const worker = {
    postMessage: thread.postMessage.bind(thread),
    addEventListener(type: string, listener: (event: { data: unknown }) => void): void {
      if (type === 'message') thread.on('message', (data) => listener({ data }));
    },
  };
  // It names this class as it loads, and never uses it here.
  Object.assign(globalThis, { Worker: Thread });
  const { AsyncDuckDB, VoidLogger } = await import('@duckdb/duckdb-wasm/dist/duckdb-browser');
  const db = new AsyncDuckDB(new VoidLogger(), worker as unknown as Worker);
  // The thread answers any address with the program, and fetches nothing.
  const sql = await Promise.race([
    failed,
    db.instantiate('file:///duckdb.wasm').then(() => Console.open(db)),
  ]);
  return {
    run: (listed, text, limit) => Promise.race([failed, sql.run(listed, text, limit)]),
    cancel: () => sql.cancel(),
    close: () => thread.terminate(),
  };
}
