// What the wrapper costs a command: the delay before it starts, and how much it is slowed.

import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { CLI, cleanUp, Running } from '../support/processes.ts';
import { quantile } from './measure.ts';
import { LINES, pacedWriter, QUIET, writingMs } from './paced-writer.ts';

const STARTS = 15;
const ROUNDS = 3;

const { origin } = await serve();

/** The command prints the time at which its process began. */
function startDelays() {
  const flags = ['--url', sessionAt(origin).appenderUrl, '--wait', '0', '--quiet'];
  const rounds = Array.from({ length: STARTS }, () => {
    const before = Date.now();
    spawnSync(process.execPath, ['-e', '0']);
    const between = Date.now();
    const { stdout } = spawnSync(process.execPath, [
      CLI,
      ...flags,
      '--',
      process.execPath,
      '-p',
      'performance.timeOrigin + ""',
    ]);
    return [between - before, Number.parseFloat(`${stdout}`) - between];
  });
  return [0, 1].map((side) => quantile(rounds.map((round) => round[side])));
}

const [bareMs, wrappedMs] = startDelays();
console.log(
  `start: after ${wrappedMs.toFixed(0)} ms, node -e 0 ${bareMs} ms, ratio ${(wrappedMs / bareMs).toFixed(2)}`,
);

const WRITER = pacedWriter();

const intoCat = () =>
  writingMs(new Running('sh', ['-c', '"$0" -e "$1" | cat', process.execPath, WRITER], QUIET));

/** Shows what any busy neighbours cost on this machine, without peertail. */
async function besideBusyLoops() {
  const loops = cpus().map(() => new Running(process.execPath, ['-e', 'for (;;);']));
  const ms = await intoCat();
  await Promise.all(loops.map((loop) => loop.kill('SIGKILL')));
  return ms;
}

function wrapped(count: number) {
  const session = sessionAt(origin);
  const read = ['read', session.readerUrl, '--json', '--until-end'];
  return writingMs(
    peertail(['--url', session.appenderUrl, '--wait', '0', '--', process.execPath, '-e', WRITER], QUIET),
    Array.from({ length: count }, () => peertail(read, QUIET)),
  );
}

const WAYS = {
  'into cat': intoCat,
  'into cat, with every core busy': besideBusyLoops,
  'wrapped, no reader': () => wrapped(0),
  'wrapped, one reader': () => wrapped(1),
  'wrapped, three readers': () => wrapped(3),
};
const rounds = [];
for (let round = 0; round < ROUNDS; round++) {
  const times = [];
  for (const way of Object.values(WAYS)) times.push(await way());
  rounds.push(times);
}
const medians = rounds[0].map((_, way) => quantile(rounds.map((times) => times[way])));
for (const [way, name] of Object.keys(WAYS).entries()) {
  const slowed = (100 * (medians[way] / medians[0] - 1)).toFixed(1);
  console.log(`${LINES} lines ${name}: ${medians[way]} ms, slowed by ${slowed}%`);
}
await cleanUp();
