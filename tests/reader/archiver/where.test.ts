import fc from 'fast-check';
import { expect, test } from 'vitest';
import { connect, select } from '../../../reader/archiver/connection.ts';
import { migrate, schemaStatements } from '../../../reader/archiver/schema.ts';
import { whereOf } from '../../../reader/archiver/where.ts';
import { matcher } from '../../../reader/filter/match.ts';
import { parseFilter } from '../../../reader/filter/parse.ts';
import { valueText } from '../../../reader/filter/value.ts';
import { entryLists, filterTexts } from '../../support/filter-cases.ts';
import { onCleanup, tempDir } from '../../support/processes.ts';

async function emptyArchive() {
  const client = await connect({ folder: tempDir() });
  onCleanup(() => client.close());
  await migrate(client, { retentionSeconds: 3600 });
  return client;
}

test('a filter selects the same entries in ClickHouse as in memory', async () => {
  const client = await emptyArchive();
  const [entries] = fc.sample(entryLists(300), { seed: 7, numRuns: 1 });
  const text = (value) => (value === undefined ? null : valueText(value));
  const values = entries.map((entry) => ({
    ...Object.fromEntries(
      ['level', 'message', 'stream', 'color', 'label'].map((name) => [name, text(entry[name])]),
    ),
    source: entry.sourceId,
    seq: entry.seq,
    position: Date.now() * 1000,
    time: new Date(entry.time).toISOString().slice(0, -1),
    source_name: text(entry.source),
    content: text(entry.raw),
    fields: Object.fromEntries(Object.entries(entry.fields).map(([key, value]) => [key, text(value)])),
  }));
  await client.insert({ table: 'entries', format: 'JSONEachRow', values });

  let partial = 0;
  const agrees = fc.asyncProperty(filterTexts, async (expression) => {
    const filter = parseFilter(expression);
    const { condition, params } = whereOf(filter);
    const rows = await select(
      client,
      `SELECT seq FROM entries WHERE ${condition} ORDER BY seq SETTINGS precise_float_parsing = 1`,
      params,
    );
    expect(rows.map(({ seq }) => seq)).toEqual(entries.filter(matcher(filter)).map(({ seq }) => seq));
    if (rows.length > 0 && rows.length < entries.length) partial++;
  });
  await fc.assert(agrees, { seed: 8, numRuns: 1000 });
  expect(partial).toBeGreaterThan(400);
});

test("the cluster's statements are replicated, and ClickHouse can parse them", async () => {
  const client = await emptyArchive();
  const statements = schemaStatements({ retentionSeconds: 3600, cluster: 'main' });
  for (const sql of statements) {
    const [{ parsed }] = await select(client, 'SELECT formatQuery({sql:String}) AS parsed', { sql });
    expect(parsed).toContain('ON CLUSTER main');
  }
  expect(statements.filter((sql) => sql.includes('ReplicatedReplacingMergeTree'))).toHaveLength(4);
});
