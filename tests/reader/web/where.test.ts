import { createRequire } from 'node:module';
import type { DuckDBConnection } from '@duckdb/duckdb-wasm/blocking';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { matcher } from '../../../reader/filter/match.ts';
import { parseFilter } from '../../../reader/filter/parse.ts';
import { chunkStream } from '../../../reader/web/db/arrow.ts';
import { Chunk } from '../../../reader/web/db/chunk.ts';
import { whereSql } from '../../../reader/web/db/where.ts';
import { entryLists, filterTexts } from '../../support/filter-cases.ts';

const [entries] = fc.sample(entryLists(300), { seed: 11, numRuns: 1 });
let connection: DuckDBConnection;

beforeAll(async () => {
  // The same WebAssembly as the page runs.
  const require = createRequire(import.meta.url);
  const duckdb = require('@duckdb/duckdb-wasm/dist/duckdb-node-blocking.cjs');
  const bundle = { mainModule: require.resolve('@duckdb/duckdb-wasm/dist/duckdb-eh.wasm') };
  const db = await duckdb.createDuckDB(
    { mvp: bundle, eh: bundle },
    new duckdb.VoidLogger(),
    duckdb.NODE_RUNTIME,
  );
  await db.instantiate();
  connection = db.connect();
  const chunk = new Chunk();
  for (const entry of entries) chunk.add(entry.seq, entry);
  connection.insertArrowFromIPCStream(chunkStream(chunk), { name: 'entries' });
});

function agree(text) {
  const filter = parseFilter(text);
  const found = connection.query(`SELECT id FROM entries WHERE ${whereSql(filter)} ORDER BY id`);
  expect([...found.getChildAt(0).toArray()]).toEqual(entries.filter(matcher(filter)).map(({ seq }) => seq));
}

test('DuckDB selects what memory does, for any filter', () => {
  fc.assert(fc.property(filterTexts, agree), { seed: 11, numRuns: 600 });
});

test.each([
  '',
  'level>fatal',
  '/a.*b/',
  '/^a.*/',
  '/.*b$/',
  '/\\Qa.b/',
  '/a\\Q.\\Eb/',
  '/\\\\Q|is/',
  'ms>1e21',
  'ms<1e-7',
  'message:""',
])('and for %j', agree);
