// Starts DuckDB in a worker of its own, shut off from the network. Loaded on demand, as it is large.
import { AsyncDuckDB, VoidLogger } from '@duckdb/duckdb-wasm';
import { Console, MACROS } from './console.ts';
import { duckdbProgram } from './program.ts';

/** Set by the build. */
declare const DUCKDB_WORKER_URL: string;

export interface Database {
  console: Console;
  close(): void;
}

// With statistics, the plan of a query on an empty table would read no column. See LogsView.
const SETUP = `
  ATTACH ':memory:' AS session (COMPRESS);
  USE session;
  SET disabled_optimizers = 'statistics_propagation';
  SET checkpoint_threshold = '1TB';
  SET autoinstall_known_extensions = false;
  SET autoload_known_extensions = false;
  SET enable_external_access = false;
  SET lock_configuration = true;`;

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
  const connection = await db.connect();
  await connection.query(SETUP + MACROS);
  return { console: new Console(connection), close: () => worker.terminate() };
}
