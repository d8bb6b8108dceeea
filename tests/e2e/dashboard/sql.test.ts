import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';

import { numbered } from '../../support/peertail.ts';

const { watch, origin } = dashboardSuite();
const lines = () =>
  json(
    { msg: 'a', trace_id: 'abc123', status: 500, ms: 10, key: 'k', Status: 'other' },
    { msg: 'b', trace_id: 'abc123', status: 503, ms: 21.5 },
    { msg: 'c', trace_id: 'def456', status: 200, ms: 1000, 'a.b': 1, a: { b: 2 } },
    { msg: 'd', status: 500, ms: 9000, time: Date.now() - 2 * 3_600_000 },
  );

test('the documented queries and every example run as written', async () => {
  const { dashboard, page } = await watch(lines(), { timezoneId: 'Pacific/Auckland' });
  expect(
    await dashboard.sql("SELECT count(*) FROM logs WHERE json_extract(data, '$.trace_id') = 'abc123'"),
  ).toEqual([['2']]);
  expect(
    await dashboard.sql('SELECT key, count(*) FROM logs, UNNEST(json_keys(data)) AS t(key) GROUP BY key'),
  ).toEqual(
    expect.arrayContaining([
      ['trace_id', '3'],
      ['status', '4'],
    ]),
  );
  expect(
    await dashboard.sql('SELECT avg(ms) FROM logs WHERE status >= 500 AND time > now() - INTERVAL 1 HOUR'),
  ).toEqual([['15.75']]);
  expect(
    await dashboard.sql(`SELECT data->>'status', "fields.key" FROM logs WHERE message = 'a'; -- done`),
  ).toEqual([['500', 'k']]);
  for (const example of await page.locator('.examples .quiet').all()) {
    await example.click();
    await page.locator('[data-sql-state="done"], [data-sql-state="failed"]').waitFor();
    expect(await dashboard.text('.sql [role="alert"]')).toBe('');
    expect(await page.getByRole('columnheader').count()).toBeGreaterThan(1);
  }
});

test('is read-only, reaches no network, and gives clear errors', async () => {
  const { dashboard, page } = await watch(lines());
  const asked = [];
  page.context().on('request', (request) => asked.push(request.url()));
  for (const change of [
    'DROP VIEW logs',
    'DELETE FROM page_0',
    'SELECT 1; DELETE FROM page_0',
    'SET enable_external_access = true',
    'INSTALL json',
  ]) {
    await expect(dashboard.sql(change)).rejects.toThrow('read-only');
  }
  await expect(dashboard.sql(`FROM read_text('${origin()}/healthz')`)).rejects.toThrow('out of reach');
  await expect(dashboard.sql("SELECT 1')); DELETE FROM page_0; --")).rejects.toThrow('Parser Error');
  await expect(dashboard.sql('SELECT nothing_here FROM logs')).rejects.toThrow(
    /column "nothing_here" not found/,
  );
  expect(await dashboard.sql('SELECT count(*) FROM logs')).toEqual([['4']]);
  expect(
    asked.filter(
      (url) =>
        !url.startsWith(`${origin()}/assets/`) && url !== `${origin()}/` && !url.endsWith('/config.json'),
    ),
  ).toEqual([]);
});

test.each([
  ['between steps', 'SELECT count(*) FROM logs, range(1000000000000) WHERE (range + ms) % 7 = 8'],
  ['within one step', "SELECT levenshtein(repeat('a', 2000000), repeat('b', 2000000))"],
])('a query that is busy %s is cancelled, while entries go on arriving', async (_, query) => {
  const { dashboard, page, appender } = await watch(lines());
  await dashboard.sql('SELECT 1');
  await page.getByRole('textbox', { name: 'SQL query' }).fill(query);
  await dashboard.button('Run').click();
  appender.write(['meanwhile']);
  await dashboard.waitForEntries(5);
  await dashboard.button('Cancel').click();
  await expect.poll(() => dashboard.text('.sql [role="alert"]')).toBe('The query was cancelled.');
  expect(await dashboard.sql('SELECT count(*) FROM logs')).toEqual([['5']]);
});

test('a flood neither waits for a long query nor trips over it once it is cancelled', async () => {
  const { dashboard, page, appender } = await watch(numbered(1, 60_000));
  await dashboard.sql('SELECT 1');
  await page
    .getByRole('textbox', { name: 'SQL query' })
    .fill('SELECT sum(levenshtein(repeat(a.raw, 3), b.raw)) FROM logs a, logs b');
  await dashboard.button('Run').click();
  appender.write(numbered(60_001, 90_000));
  await dashboard.waitForEntries(90_000);
  await dashboard.button('Cancel').click();
  await page.locator('[data-sql-state="failed"]').waitFor();
  appender.write(numbered(90_001, 140_000));
  await dashboard.waitForEntries(140_000);
  expect(await dashboard.sql('SELECT count(*), count(DISTINCT raw) FROM logs')).toEqual([
    ['140000', '140000'],
  ]);
});

test('shows the first rows of a long result, and exports all of it', async () => {
  const { dashboard } = await watch(lines());
  expect(await dashboard.sql("SELECT range AS n, 'x' AS t, NULL AS z FROM range(1500)")).toHaveLength(1000);
  const exported = readFileSync(await dashboard.export('JSON Lines'), 'utf8')
    .trim()
    .split('\n');
  expect([exported.length, exported.at(-1)]).toEqual([1500, '{"n":1499,"t":"x","z":null}']);
});

test('a query answers alike whether DuckDB has only the columns that it reads, or all', async () => {
  const { dashboard, page, appender } = await watch(lines());
  const queries = [
    'SELECT count(*) FROM logs WHERE status = 500',
    'SELECT message FROM logs ORDER BY ms DESC LIMIT 1',
    "SELECT count(*) FROM logs a JOIN logs b USING (trace_id) WHERE b.level IN ('info', 'warn')",
    `SELECT (SELECT max("a.b") FROM logs), sum(length(raw)) OVER (PARTITION BY stream) FROM logs LIMIT 1`,
    "SELECT max(COLUMNS('sou.*')) FROM logs",
    'SELECT length(l::VARCHAR) FROM logs l',
  ];
  const answers = [];
  for (const query of queries) answers.push(await dashboard.sql(query));
  expect(answers.slice(0, 3)).toEqual([[['2']], [['d']], [['5']]]);
  await dashboard.sql('SELECT * FROM logs');
  for (const [index, query] of queries.entries()) expect(await dashboard.sql(query)).toEqual(answers[index]);
  appender.write(json({ msg: 'e', status: 500, fresh: true }));
  await page.locator('[data-facet="fresh"]').waitFor();
  expect(await dashboard.sql('SELECT count(*), count(fresh) FROM logs WHERE status = 500')).toEqual([
    ['3', '1'],
  ]);
});
