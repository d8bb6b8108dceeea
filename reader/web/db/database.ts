// Starts DuckDB in a worker of its own, shut off from the network. Loaded on demand, as it is large.
import { AsyncDuckDB, VoidLogger } from '@duckdb/duckdb-wasm';
import { Console } from '../../sql/console.ts';
import { duckdbProgram } from './program.ts';

/** Set by the build. */
declare const DUCKDB_WORKER_URL: string;

export interface Database {
  console: Console;
  close(): void;
}

export async function openDatabase(): Promise<Database> {
  const worker = new Worker(DUCKDB_WORKER_URL);
  const db = new AsyncDuckDB(new VoidLogger(), worker);
  await new Promise((resolve, reject) => {
    // The library would wait for ever.
    worker.addEventListener('error', ({ message }) =>
      reject(new Error(message ?? 'its script did not load')),
    );
    duckdbProgram()
      .then((program) => {
        worker.postMessage(program);
        return db.instantiate('duckdb.wasm');
      })
      .then(resolve, reject);
  });
  return { console: await Console.open(db), close: () => worker.terminate() };
}
