// Starts DuckDB in a worker of its own, shut off from the network. Loaded on demand, as it is large.
import { AsyncDuckDB, type AsyncDuckDBConnection, VoidLogger } from '@duckdb/duckdb-wasm';
import { Console, MACROS } from './console.ts';
import { PAGE_SCHEMA, Pages } from './pages.ts';
import { duckdbProgram } from './program.ts';

/** Set by the build. */
declare const DUCKDB_WORKER_URL: string;

export interface Database {
  connection: AsyncDuckDBConnection;
  pages: Pages;
  console: Console;
  close(): void;
}

const SETUP = `
  ATTACH ':memory:' AS session (COMPRESS);
  SET checkpoint_threshold = '1TB';
  SET autoinstall_known_extensions = false;
  SET autoload_known_extensions = false;
  SET enable_external_access = false;`;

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
  const [connection, forUser] = [await db.connect(), await db.connect()];
  await connection.query(SETUP);
  for (const one of [connection, forUser]) await one.query('USE session');
  await connection.query(`SET lock_configuration = true; ${PAGE_SCHEMA} ${MACROS}`);
  const console = new Console(forUser, connection);
  return {
    connection,
    pages: new Pages(connection, () => console.busy),
    console,
    close: () => worker.terminate(),
  };
}
