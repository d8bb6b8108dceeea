// What one writer, or one reader, could do to the others through an archiver.
import { expect, test } from 'vitest';
import { Publisher } from '../../../appender/publish/publisher.ts';
import { describeSource } from '../../../appender/publish/source-info.ts';
import { nodePlatform } from '../../../protocol/peer/platform.node.ts';
import { encodeBatch } from '../../../protocol/stream/batch.ts';
import { MAX_RECORD_BYTES, MAX_SEQ } from '../../../protocol/stream/record.ts';
import { connect } from '../../../reader/archiver/connection.ts';
import { History } from '../../../reader/archiver/history.ts';
import { archiveLines, archiveQuery, startArchiver } from '../../support/archive.ts';
import { envelope, log, recordsOf } from '../../support/dumps.ts';
import { numbered, peertail, pipeTo, readJson, startSession } from '../../support/peertail.ts';
import { onCleanup, tempDir } from '../../support/processes.ts';
import { publicStream, sourceInProcess } from '../../support/public.ts';
import { batchOf } from '../../support/records.ts';

const WIDE = Array.from({ length: 64 }, (_, n) => ['--field', `f${n}=${'v'.repeat(4096)}`]).flat();

async function archivedSession() {
  const session = await startSession();
  const data = ['--data', tempDir()];
  return { session, data, archiver: await startArchiver(session, data) };
}

/** Sends batches that no appender of ours would make. */
async function publish(session, name: string, batches) {
  const source = describeSource({ name }, 'box');
  const publisher = new Publisher({ ticket: session.appender, source }, nodePlatform);
  onCleanup(() => publisher.close());
  for (const batch of batches) publisher.push(batch);
  publisher.end({ code: 0, signal: null });
  return publisher;
}

test('the largest fields on many short lines are cut, with a word, and wedge nobody', async () => {
  const { session, data, archiver } = await archivedSession();
  await Promise.all([
    archiveLines(session, numbered(1, 20_000), ['--name', 'wide', ...WIDE]),
    archiveLines(session, ['beside'], ['--name', 'other']),
  ]);
  expect(archiver.stderr).toMatch(/The fields of wide have over 16,384 characters/);
  expect(
    await archiveQuery(
      data,
      'SELECT source_name, count(), max(length(fields)) FROM logs GROUP BY 1 ORDER BY 1',
    ),
  ).toEqual([
    ['other', 1, 0],
    ['wide', 20_000, 64],
  ]);
});

test('short calls that each repeat a huge dump are stored, within bounds', async () => {
  const { session, data } = await archivedSession();
  const calls = Array.from({ length: 300 }, (_, n) => envelope('u', ['label', { label: `l${n}` }]));
  const batch = encodeBatch(recordsOf([envelope('u', log('x'.repeat(3_000_000))), ...calls]));
  await (await publish(session, 'ray', [batch])).delivered(60_000);
  expect(await archiveQuery(data, 'SELECT count(), sum(length(message)) < 20e6 FROM logs')).toEqual([
    [301, 1],
  ]);
});

test('a record over the limit is cut and marked, for a reader and in the archive', async () => {
  const { session, data } = await archivedSession();
  const reader = readJson(session);
  await publish(session, 'huge', [batchOf(1, ['x'.repeat(30_000_000), 'next'])]);
  expect(await reader.exited).toBe(0);
  expect(reader.entries.map(({ raw }) => raw.length)).toEqual([MAX_RECORD_BYTES, 4]);
  expect(reader.messages[0]).toContain(`${30_000_000 - MAX_RECORD_BYTES} bytes dropped`);
  await expect
    .poll(() => archiveQuery(data, 'SELECT length(content) + cut FROM logs ORDER BY seq'))
    .toEqual([[30_000_000], [4]]);
});

test('records numbered beyond the limit are refused, and one that is stored already breaks no history', async () => {
  const { session, data, archiver } = await archivedSession();
  await publish(session, 'far', [batchOf(MAX_SEQ - 1, numbered(1, 5))]);
  await archiver.waitFor(/numbered beyond 2\^50/);
  await archiveLines(session, ['kept']);
  await archiveQuery(
    data,
    `INSERT INTO entries SELECT * REPLACE (toUInt64(${MAX_SEQ + 9}) AS seq, position + 1 AS position) FROM entries`,
  );
  const reader = readJson(session, ['--since', '1h']);
  await reader.waitFor(/"kept"/);
  expect(reader.messages).toEqual(['kept']);
});

test('rows that ClickHouse refuses are set aside with a count, and --since reports the holes, under a filter too', async () => {
  const { session, data, archiver } = await archivedSession();
  await archiveQuery(
    data,
    "ALTER TABLE entries ADD CONSTRAINT fussy CHECK message NOT IN ('line 1', 'line 7', 'line 8')",
  );
  await archiveLines(session, numbered(1, 10), ['--name', 'app']);
  expect(archiver.stderr).toMatch(/Set aside \d entr\w+ of app that cannot be stored .*fussy/);
  const readers = [[], ['--filter', '"line 9"']].map((args) =>
    readJson(session, ['--until-end', '--since', '1h', ...args]),
  );
  for (const reader of readers) {
    expect(await reader.exited, reader.stderr).toBe(0);
    expect(reader.stderr.match(/Gap.*/g)).toEqual(['Gap: the archive lacks 3 entries of app.']);
  }
  expect(readers[0].messages).toEqual([...numbered(2, 6), ...numbered(9, 10)]);
});

test('the queries of a reader that has left are not run', async () => {
  const client = await connect({ folder: tempDir() });
  onCleanup(() => client.close());
  // There are no tables, so a query that ran would fail in another way.
  const leaving = new AbortController();
  const page = new History(client, 'session', 3600).page({ limit: 1 }, leaving.signal);
  leaving.abort();
  await expect(page).rejects.toMatchObject({ name: 'AbortError' });
});

test('an archiver that serves nobody does not let a short run leave before a waiting reader has linked', async () => {
  const session = await startSession();
  await peertail(['archive', session.readerUrl, '--data', tempDir()]).waitFor(/Archiving to/);
  const reader = readJson(session);
  const first = pipeTo(session);
  await reader.waitFor(/Reading/);
  // Announced, but slow to link.
  reader.child.kill('SIGSTOP');
  const source = sourceInProcess(session.appender, 'short');
  source.write(numbered(1, 5));
  source.end();
  const left = source.delivered(0).then(() => source.close());
  await expect.poll(() => source.sink.readers.furthest).toBe(5);
  reader.child.kill('SIGCONT');
  await left;
  first.endInput();
  expect(await reader.exited).toBe(0);
  expect(reader.messages).toEqual(numbered(1, 5));
});

test('in the public stream, catching up on lines that compress well is no flood', async () => {
  const stream = await publicStream(['--no-archive']);
  const source = sourceInProcess(stream.appender, 'dull');
  source.write([...Array(1000).fill('z'.repeat(60_000)), 'last']);
  source.end();
  const reader = readJson(stream, ['--filter', 'last']);
  await reader.waitFor(/dull ended|Cut off/);
  expect(reader.stderr).toMatch(/Gap: [\d,]+ entries of dull/);
  expect(reader.messages).toEqual(['last']);
});
