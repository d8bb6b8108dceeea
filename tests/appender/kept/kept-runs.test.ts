import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KeptRuns } from '../../../appender/kept/kept-runs.ts';
import { enforceLimits } from '../../../appender/kept/limits.ts';
import { runFileName } from '../../../appender/kept/run-file.ts';
import { RunWriter } from '../../../appender/kept/run-writer.ts';
import { storedRunOf } from '../../../cli/open/stored-run.ts';
import { createSession } from '../../../protocol/session/keys.ts';
import { decodeBatch } from '../../../protocol/stream/batch.ts';
import { signedRun } from '../../support/holders.ts';
import { tempDir } from '../../support/processes.ts';

const { appender: ticket } = createSession({ host: 'example.test', tls: true });
const TEXTS = [['a', 'b'], ['c'], ['d', 'e']];

async function written(texts = TEXTS, folder = join(tempDir(), 'here')) {
  const run = signedRun(ticket, texts);
  const writer = new RunWriter(
    new KeptRuns(folder, () => {}),
    { token: ticket.token, provenance: run.provenance },
    () => {},
  );
  for (const stretch of run.stretches) writer.write(stretch);
  expect(await writer.close()).toBe(true);
  return { folder, file: join(folder, runFileName(run.id, 1)) };
}

async function readBack(folder: string) {
  const warnings: string[] = [];
  const kept = new KeptRuns(folder, (message) => warnings.push(message));
  const [run] = (await kept.list()).map((one) => storedRunOf(kept, one));
  const texts: string[] = [];
  for await (const batch of run?.batches() ?? []) texts.push(...decodeBatch(batch).map(({ text }) => text));
  return { texts, exit: run?.exit?.code, warnings };
}

test('a file that is torn anywhere gives the stretches before the tear', async () => {
  const { folder, file } = await written();
  expect(await readBack(folder)).toEqual({ texts: TEXTS.flat(), exit: 1, warnings: [] });
  const seen = new Set<string>();
  for (let size = statSync(file).size - 1; size >= 0; size -= 23) {
    truncateSync(file, size);
    const { texts, exit } = await readBack(folder);
    expect(exit).toBeUndefined();
    seen.add(texts.join(''));
  }
  expect([...seen]).toEqual(['abcde', 'abc', 'ab', '']);
});

test('a changed byte costs a warning and its stretch at most', async () => {
  const { folder, file } = await written();
  const whole = readFileSync(file);
  const [start, end] = [whole.indexOf('\x1e{"first":3'), whole.indexOf('\x1e{"first":4')];
  const outcomes = new Set<string>();
  for (let at = start; at < end; at += 3) {
    writeFileSync(file, whole.with(at, whole[at] ^ 1));
    const { texts, exit, warnings } = await readBack(folder);
    outcomes.add(`${texts.join('')} ${exit} ${warnings.length}`);
  }
  // A signature in the middle is covered by the next, and so is never needed.
  expect([...outcomes].sort()).toEqual(['abcde 1 0', 'abde 1 1']);
});

test('a write that failed halfway does not cost the stretches after it', async () => {
  const { folder, file } = await written();
  const whole = readFileSync(file);
  const end = whole.indexOf('\x1e{"first":4');
  writeFileSync(file, Buffer.concat([whole.subarray(0, end - 9), whole.subarray(end)]));
  expect(await readBack(folder)).toMatchObject({
    texts: ['a', 'b', 'd', 'e'],
    exit: 1,
    warnings: [expect.stringMatching(/damaged/)],
  });
});

test('the limits hold across directories, and a long run loses only its start', async () => {
  const root = tempDir();
  const [stale, earlier] = [await written(TEXTS, join(root, 'a')), await written(TEXTS, join(root, 'b'))];
  utimesSync(stale.file, new Date(), new Date(Date.now() - 7.1 * 86_400_000));
  const big = Array.from({ length: 12 }, () => [randomBytes(1_000_000).toString('base64')]);
  const { folder } = await written(big, join(root, 'c'));
  expect([stale, earlier].map(({ file }) => existsSync(file))).toEqual([false, true]);
  await enforceLimits(root, { bytes: 9_000_000, days: 7 });
  expect(existsSync(earlier.file)).toBe(false);
  const { texts, exit } = await readBack(folder);
  expect([texts.length, exit]).toEqual([7, 1]);
  expect(texts[0] === big[5][0]).toBe(true);
});

test('listing an ended run does not read the middle of its file', async () => {
  const { folder, file } = await written(
    Array.from({ length: 3 }, () => [randomBytes(9000).toString('hex')]),
  );
  const whole = readFileSync(file);
  writeFileSync(file, whole.with(whole.indexOf('\x1e{"first":2'), 0));
  const warnings: string[] = [];
  const runs = await new KeptRuns(folder, (message) => warnings.push(message)).list();
  expect([runs, warnings]).toMatchObject([[{ first: 1, last: 3, exit: { code: 1 } }], []]);
  expect((await readBack(folder)).warnings).toEqual([expect.stringContaining('is damaged')]);
});

test('a run that has expired is not listed, though nothing has deleted it yet', async () => {
  const { folder, file } = await written();
  utimesSync(file, new Date(), new Date(Date.now() - 7.1 * 86_400_000));
  expect((await readBack(folder)).texts).toEqual([]);
});
