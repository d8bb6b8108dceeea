import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { directory } from '../support/directory.ts';
import { handedTo, rawHolder, signedRun } from '../support/holders.ts';
import { readJson, serve, sessionAt } from '../support/peertail.ts';
import { until } from '../support/processes.ts';

let origin: string;
beforeAll(async () => {
  ({ origin } = await serve());
});

function handingOn() {
  const session = sessionAt(origin);
  const run = signedRun(session.appender, [['a'], ['b'], ['c']]);
  return { holder: rawHolder(session.reader, run, 3), taker: handedTo(session.reader) };
}

test('a run is not given up while the holder whose link broke is still there', async () => {
  const { holder, taker } = handingOn();
  holder.breaksLink = () => [2, 4].includes(holder.asked);
  await expect.poll(() => taker.states).toContain('ended');
  expect([taker.texts, taker.states.has('lost')]).toEqual([['a', 'b', 'c'], false]);
});

test('a holder that breaks every link cannot keep a reader waiting', async () => {
  const { holder, taker } = handingOn();
  holder.breaksLink = () => holder.asked > 1;
  await expect.poll(() => taker.states).toContain('lost');
  expect([taker.texts, holder.asked]).toEqual([['a'], 3]);
});

test('a run is incomplete once its only holder has left', async () => {
  const { holder, taker } = handingOn();
  holder.breaksLink = () => {
    if (holder.asked > 1) holder.signaling.close();
    return holder.asked > 1;
  };
  await expect.poll(() => taker.reader.hasEnded).toBe(true);
  expect([taker.texts, [...taker.states].at(-1)]).toEqual([['a'], 'lost']);
});

test('read --until-end gets all of a kept run, though it was suspended until its link fell silent', async () => {
  const here = await directory();
  await here.script(
    "for (let n = 0; n < 60000; n++) console.log(require('crypto').randomBytes(24).toString('hex'))",
  );
  const reader = readJson({ readerUrl: (await here.open()).url }, ['--since', '1h', '--until-end']);
  await until(() => reader.stdout.length);
  reader.child.kill('SIGSTOP');
  await sleep(16_000);
  reader.child.kill('SIGCONT');
  expect([await reader.exited, reader.entries.length]).toEqual([0, 60_000]);
  expect(reader.stderr).not.toContain('incomplete');
});
