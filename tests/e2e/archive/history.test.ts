import { expect, test } from 'vitest';
import { nodePlatform } from '../../../protocol/peer/platform.node.ts';
import { decodeBatch } from '../../../protocol/stream/batch.ts';
import { Reader } from '../../../reader/sync/reader.ts';
import { archiveLines, archiveQuery, startArchiver } from '../../support/archive.ts';
import {
  numbered,
  pipeTo,
  readJson,
  sessionAt,
  startSession,
  type TestSession,
} from '../../support/peertail.ts';
import { onCleanup, tempDir } from '../../support/processes.ts';
import { sourceInProcess } from '../../support/public.ts';

async function archived(lines: string[]) {
  const session = await startSession();
  const data = ['--data', tempDir()];
  const first = await startArchiver(session, data);
  await archiveLines(session, lines);
  // A restart, so that everything comes from the store.
  await first.kill();
  return { session, data, archiver: await startArchiver(session, data) };
}

async function historyReader(session: TestSession) {
  const reader = new Reader({
    ticket: session.reader,
    platform: nodePlatform,
    sink: { batch() {}, gap() {}, source() {} },
  });
  onCleanup(() => reader.close());
  await expect.poll(() => reader.hasArchive).toBe(true);
  return reader;
}

const textsOf = (page) => page.batches.flatMap(({ batch }) => decodeBatch(batch).map(({ text }) => text));

test('after every appender has gone, a reader gets the latest entries, or all with --since', async () => {
  const { session } = await archived(numbered(1, 12_000));
  const [latest, all, filtered] = [
    [],
    ['--since', '2d'],
    ['--since', '2d', '--filter', '/^line 1\\d$/ OR "line 11999"'],
  ].map((args) => readJson(session, ['--until-end', ...args]));
  expect(await Promise.all([latest.exited, all.exited, filtered.exited])).toEqual([0, 0, 0]);
  expect(latest.messages).toEqual(numbered(11_001, 12_000));
  expect(latest.stderr).toMatch(/11,000 earlier entries.*--since[\s\S]*through the archiver/);
  expect(all.messages).toEqual(numbered(1, 12_000));
  expect(filtered.messages).toEqual([...numbered(10, 19), 'line 11999']);
});

test('pages go back without a gap or a double, bounded in rows and bytes, and take no SQL', async () => {
  const lines = [...numbered(1, 7000), ...numbered(1, 30, 'x'.repeat(100_000))];
  const { session } = await archived(lines);
  const reader = await historyReader(session);
  const pages: string[][] = [];
  for (
    let page = await reader.history({ limit: 1e9 });
    ;
    page = await reader.history({ limit: 1e9, before: page.next })
  ) {
    pages.unshift(textsOf(page));
    if (!page.next) break;
  }
  expect(pages.flat()).toEqual(lines);
  expect(Math.max(...pages.map((page) => page.length))).toBe(5000);
  expect(Math.max(...pages.map((page) => page.join('').length))).toBeLessThan(1_200_000);

  expect(textsOf(await reader.history({ limit: 10, filter: '"\') OR 1=1 --"' }))).toEqual([]);
  await expect(reader.history({ limit: 10, filter: '/(a/' })).rejects.toThrow(/Bad filter at position/);
});

test('history and live entries meet with no gap or double, also past what the journal holds', async () => {
  const session = await startSession();
  const data = ['--data', tempDir()];
  await startArchiver(session, data);
  const appender = sourceInProcess(session.appender, 'small', 4000);
  const write = async (from: number, to: number) => {
    appender.write(numbered(from, to));
    await appender.delivered(60_000);
  };
  for (let from = 1; from < 3000; from += 1000) await write(from, from + 999);

  const readers = [readJson(session, ['--until-end', '--since', '1h']), readJson(session)];
  for (const reader of readers) await reader.waitFor(/"line 3000"/);
  await write(3001, 3100);
  appender.end();
  for (const reader of readers) {
    await reader.exited;
    expect(reader.messages).toEqual(numbered(1, 3100));
    expect(reader.stderr).not.toContain('Gap');
  }
});

test('the archiver supplies the rest of a source that ended while the reader was away', async () => {
  const session = await startSession();
  await startArchiver(session, ['--data', tempDir()]);
  const appender = pipeTo(session);
  const reader = readJson(session);
  appender.write(numbered(1, 10));
  await reader.waitFor(/"line 10"/);
  reader.child.kill('SIGSTOP');
  appender.write(numbered(11, 60_000));
  appender.endInput();
  await appender.exited;
  reader.child.kill('SIGCONT');
  expect(await reader.exited).toBe(0);
  expect(reader.messages).toEqual(numbered(1, 60_000));
});

test("one store keeps sessions apart: a link opens only its own session's history", async () => {
  const { session, data, archiver } = await archived(['private']);
  await archiver.kill();
  const other = sessionAt(session.server.origin);
  await startArchiver(other, data);
  await archiveLines(other, ['other']);
  expect(textsOf(await (await historyReader(other)).history({ limit: 10 }))).toEqual(['other']);
  expect(await archiveQuery(data, 'SELECT count() FROM logs')).toEqual([[2]]);
});
