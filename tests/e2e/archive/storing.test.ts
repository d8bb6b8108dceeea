import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { archiveLines, archiveQuery, clickHouseServer, startArchiver } from '../../support/archive.ts';
import { numbered, peertail, pipeTo, readJson, sessionAt, startSession } from '../../support/peertail.ts';
import { freePort, onCleanup, ROOT, Running, tempDir } from '../../support/processes.ts';

// Without FINAL, so that a double would show.
const TALLY =
  "SELECT count(), uniqExact(seq), countIf(message = concat('line ', toString(seq))) FROM entries";

test('entries are stored in their columns, and can be queried while the archiver runs and after', async () => {
  const session = await startSession();
  const data = ['--data', tempDir()];
  const archiver = await startArchiver(session, data);
  const line =
    '{"level":"warn","time":"1999-01-02T03:04:05.678Z","msg":"it\'s {p:String}","http":{"status":502}}';
  await archiveLines(session, [line, '{"time":"9999-01-01T00:00:00Z","msg":"\\ud800"}'], ['--name', 'api']);
  const sql =
    'SELECT source_name, seq, type, level, message, content, fields, toString(time), stored > now() - 600 FROM logs ORDER BY seq';
  const expected = [
    [
      'api',
      1,
      'line',
      'warn',
      "it's {p:String}",
      line,
      { 'http.status': '502' },
      '1999-01-02 03:04:05.678',
      1,
    ],
    expect.arrayContaining([2, '\ufffd', 1]),
  ];
  expect(await archiveQuery(data, sql)).toEqual(expected);
  await expect(archiveQuery(data, 'SELEC 1')).rejects.toThrow(/^peertail: ClickHouse: .*Syntax error.*\n$/);

  const second = peertail(['archive', session.readerUrl, ...data]);
  expect(await second.exited).toBe(1);
  expect(second.stderr).toMatch(/^peertail: Another archiver is using this folder.*\n$/);
  expect(await archiver.kill()).toBe(0);
  expect(await archiveQuery(data, sql)).toEqual(expected);
});

test('kill -9 in mid-stream loses and doubles nothing', async () => {
  const session = await startSession();
  const data = ['--data', tempDir()];
  let archiver = await startArchiver(session, data);
  const appender = pipeTo(session);
  let written = 0;
  const writing = setInterval(() => {
    appender.write(numbered(written + 1, written + 200));
    written += 200;
  }, 50);
  onCleanup(() => clearInterval(writing));
  for (let kills = 0; kills < 3; kills++) {
    const target = written;
    await expect.poll(async () => (await archiveQuery(data, TALLY))[0][0]).toBeGreaterThan(target);
    await archiver.kill('SIGKILL');
    archiver = await startArchiver(session, data);
  }
  clearInterval(writing);
  appender.endInput();
  await appender.exited;
  expect(await archiveQuery(data, TALLY)).toEqual([[written, written, written]]);
});

test('an outage, and an insert whose answer is lost, lose and double nothing', async () => {
  const session = await startSession();
  const clickhouse = await clickHouseServer();
  const archiver = await startArchiver(session, clickhouse.args);
  const appender = pipeTo(session);
  appender.write(numbered(1, 100));
  await expect.poll(() => archiveQuery(clickhouse.args, TALLY)).toEqual([[100, 100, 100]]);

  clickhouse.mode = 'down';
  appender.write(numbered(101, 30_000));
  await archiver.waitFor(/Cannot write to ClickHouse/);
  clickhouse.mode = 'mute';
  await expect.poll(() => clickhouse.muted).toBeGreaterThan(1);
  clickhouse.mode = 'up';
  appender.endInput();
  await appender.exited;
  expect(await archiveQuery(clickhouse.args, TALLY)).toEqual([[30_000, 30_000, 30_000]]);

  const reader = readJson(session, [
    '--until-end',
    '--since',
    '1h',
    '--filter',
    'message="line 7" OR "it\'s\\t\\\\"',
  ]);
  await reader.exited;
  expect(reader.messages).toEqual(['line 7']);
});

test('backdated rows are gone from results and then from disk, and newer ones stay', async () => {
  const session = await startSession();
  const data = ['--data', tempDir()];
  await startArchiver(session, data);
  await archiveLines(session, ['fresh']);
  await archiveQuery(data, 'SYSTEM STOP MERGES entries');
  // Expired a moment after it is stored, since ClickHouse may drop at once what has expired already.
  for (const [seq, age] of [
    [2, '7 * 86400 - 2'],
    [3, '6 * 86400'],
  ]) {
    const position = `(toUnixTimestamp(now()) - (${age})) * 1000000`;
    const row = `session, source, ${seq}, ${position}, now() - (${age}), 'line', 'row ${seq}' FROM entries WHERE seq = 1`;
    await archiveQuery(
      data,
      `INSERT INTO entries (session, source, seq, position, received, kind, content) SELECT ${row}`,
    );
  }
  const contents = async (table: string) =>
    (await archiveQuery(data, `SELECT content FROM ${table} ORDER BY seq`)).flat();
  await expect.poll(() => contents('logs')).toEqual(['fresh', 'row 3']);
  expect(await contents('entries')).toEqual(['fresh', 'row 2', 'row 3']);
  const reader = readJson(session, ['--until-end', '--since', '30d']);
  await reader.exited;
  expect(reader.messages.sort()).toEqual(['fresh', 'row 3']);

  const [[folder]] = await archiveQuery(
    data,
    'SELECT path FROM system.parts WHERE name = (SELECT _part FROM entries WHERE seq = 2)',
  );
  expect(existsSync(folder)).toBe(true);
  // ClickHouse otherwise keeps the files of a dropped part for eight minutes.
  await archiveQuery(data, 'ALTER TABLE entries MODIFY SETTING old_parts_lifetime = 1');
  await archiveQuery(data, 'SYSTEM START MERGES entries');
  await expect.poll(() => existsSync(folder)).toBe(false);
  expect(await contents('entries')).toEqual(['fresh', 'row 3']);
});

test('a new --retention changes the tables, and a newer schema is refused', async () => {
  const session = await startSession();
  const data = ['--data', tempDir()];
  await (await startArchiver(session, data)).kill();
  await (await startArchiver(session, [...data, '--retention', '2h'])).kill();
  const [[table]] = await archiveQuery(data, 'SHOW CREATE TABLE entries');
  expect(table).toContain('TTL stored + toIntervalSecond(7200)');
  await archiveQuery(data, 'INSERT INTO schema_versions SELECT now64(6), 99, 0');
  const archiver = peertail(['archive', session.readerUrl, ...data]);
  expect(await archiver.exited).toBe(1);
  expect(archiver.stderr).toMatch(/^peertail: The archive has schema version 99.*upgrade it\.\n$/);
});

test('an unreachable or old ClickHouse gives one line with the cause, and no password', async () => {
  const { readerUrl } = sessionAt('http://127.0.0.1:1');
  const old = createServer((_, response) => response.end('{"version":"18.16.1"}\n'));
  await once(old.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => old.close().closeAllConnections());
  for (const [url, cause] of [
    [`http://me:hunter2@127.0.0.1:${await freePort()}`, /Cannot use ClickHouse at 127.*ECONNREFUSED/],
    [`http://me:hunter2@127.0.0.1:${old.address().port}`, /is too old \(18\.16\.1\): use 24/],
    ['tcp://me:hunter2@127.0.0.1:9000', /Malformed ClickHouse URL/],
  ]) {
    const archiver = peertail(['archive', readerUrl, '--clickhouse', url]);
    expect(await archiver.exited).toBe(1);
    expect(archiver.stderr).toMatch(/^peertail: .*\n$/);
    expect(archiver.stderr).toMatch(cause);
    expect(archiver.stderr).not.toContain('hunter2');
  }
});

test('without chdb, it prints the command that adds it', async () => {
  const home = tempDir();
  for (const name of ['dist', 'package.json'])
    cpSync(join(ROOT, name), join(home, name), { recursive: true });
  mkdirSync(join(home, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((one) => one !== 'chdb')) {
    symlinkSync(join(ROOT, 'node_modules', name), join(home, 'node_modules', name));
  }
  const args = [
    join(home, 'dist/cli.js'),
    'archive',
    sessionAt('http://127.0.0.1:1').readerUrl,
    '--data',
    tempDir(),
  ];
  const archiver = new Running(process.execPath, args);
  expect(await archiver.exited).toBe(1);
  expect(archiver.stderr).toMatch(
    /^peertail: .*npm install --prefix ".+" --no-save --save-dev chdb@3\.4\.0\n$/,
  );
});
