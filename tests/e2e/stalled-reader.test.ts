import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { KeptRuns } from '../../appender/kept/kept-runs.ts';
import { RunWriter } from '../../appender/kept/run-writer.ts';
import { Appender } from '../../appender/publish/appender.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { describeSource } from '../../appender/publish/source-info.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { Reader } from '../../reader/sync/reader.ts';
import { startSession } from '../support/peertail.ts';
import { onCleanup, tempDir } from '../support/processes.ts';
import { sourceInProcess } from '../support/public.ts';

const LINES = 400;

/** While `stalled`, it takes nothing. */
function countingReader(session, stalled = false) {
  const { promise: released, resolve: release } = stalled ? deferred() : {};
  const counts = { taken: 0, missed: 0, ended: false, linked: false, release };
  const reader = new Reader({
    ticket: session.reader,
    platform: nodePlatform,
    sink: {
      async batch(_source, { count }) {
        await released;
        counts.taken += count;
      },
      gap: (_source, { count }) => void Object.assign(counts, { missed: counts.missed + count }),
      source: ({ state }) => void Object.assign(counts, { linked: true, ended: state === 'ended' }),
    },
  });
  onCleanup(() => reader.close());
  return counts;
}

function deferred() {
  let resolve: () => void;
  const promise = new Promise<void>((done) => {
    resolve = done;
  });
  return { promise, resolve };
}

/** Writes as a file is read: far more than the journal holds, and only when there is room. */
function writeLikeAFile(session) {
  const source = sourceInProcess(session.appender, 'file', 512 * 1024);
  const write = async () => {
    for (let line = 0; line < LINES; line++) {
      await source.room();
      source.write([randomBytes(8000).toString('hex')]);
      source.flush();
    }
    source.end();
  };
  return { source, write };
}

/** From now on, every second counts as a minute. */
function hurryClock() {
  const [start, from] = [Date.now(), performance.now()];
  const spy = vi
    .spyOn(Date, 'now')
    .mockImplementation(() => start + Math.floor(performance.now() - from) * 60);
  onCleanup(() => spy.mockRestore());
  return start;
}

test('a reader that takes nothing is passed over for one that is kept waiting, and is told how much it missed', async () => {
  const session = await startSession();
  const [stalled, eager] = [countingReader(session, true), countingReader(session)];
  const { source, write } = writeLikeAFile(session);
  await expect.poll(() => stalled.linked && eager.linked).toBe(true);
  const written = write();
  await expect.poll(() => eager.taken).toBeGreaterThan(10);
  hurryClock();
  await expect.poll(() => eager.ended).toBe(true);
  await written;
  await source.delivered(0);
  await source.close();
  stalled.release();
  await expect.poll(() => stalled.ended).toBe(true);
  expect([eager.taken, eager.missed]).toEqual([LINES, 0]);
  expect(stalled.missed).toBeGreaterThan(0);
  expect(stalled.taken + stalled.missed).toBe(LINES);
});

test('a file waits for a lone reader, however long it takes nothing', async () => {
  const session = await startSession();
  const stalled = countingReader(session, true);
  const { source, write } = writeLikeAFile(session);
  await expect.poll(() => stalled.linked).toBe(true);
  const written = write();
  const start = hurryClock();
  await expect.poll(() => Date.now() - start).toBeGreaterThan(120_000);
  expect(source.count).toBeLessThan(LINES);
  stalled.release();
  await written;
  await expect.poll(() => stalled.ended).toBe(true);
  expect([stalled.taken, stalled.missed]).toEqual([LINES, 0]);
});

test('a reader that is behind the journal is served from the disk, and meets no gap', async () => {
  const session = await startSession();
  const runs = new KeptRuns(join(tempDir(), 'here'), () => {});
  const options = {
    ticket: session.appender,
    source: describeSource({ name: 'app' }, 'box'),
    journalBytes: 100_000,
  };
  const keep = (provenance) => new RunWriter(runs, { token: session.appender.token, provenance }, () => {});
  const source = new Appender(new Publisher(options, nodePlatform, {}, keep));
  onCleanup(() => source.close());
  for (let line = 0; line < LINES; line++)
    source.append({ stream: 'stdout', kind: 'line', text: randomBytes(8000).toString('hex') });
  source.end();
  const late = countingReader(session);
  await expect.poll(() => late.ended).toBe(true);
  expect([late.taken, late.missed]).toEqual([LINES, 0]);
});
