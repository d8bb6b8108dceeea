// What the wrapper costs a command: the delay before it starts, and how much it is slowed.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { CLI, cleanUp, Running } from '../support/processes.ts';
import { logFile, quantile } from './measure.ts';

const STARTS = 15;
const ROUNDS = 3;
const LINES = 100_000;
const LINES_PER_SECOND = 20_000;
const LINES_PER_TICK = 100;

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

// One blocking write a line, and a fixed rest after each hundred, so that time lost is never made up.
const file = logFile(LINES);
const WRITER = `const fs = require('node:fs');
  const lines = fs.readFileSync(${JSON.stringify(file)}, 'utf8').split(/(?<=\\n)/);
  const rest = new Int32Array(new SharedArrayBuffer(4));
  console.error('ready');
  fs.readSync(0, Buffer.alloc(1));
  const start = performance.now();
  for (const [n, line] of lines.entries()) {
    fs.writeSync(1, line);
    if (n % ${LINES_PER_TICK} === 0) Atomics.wait(rest, 0, 0, ${(1000 * LINES_PER_TICK) / LINES_PER_SECOND});
  }
  console.error('took', Math.round(performance.now() - start), 'ms');`;
const QUIET = { stdio: ['pipe', 'ignore', 'pipe'] };

async function writingMs(writer: Running, readers: Running[] = []) {
  await Promise.all([writer.waitFor(/ready/), ...readers.map((reader) => reader.waitFor(/Reading/))]);
  writer.write(['']);
  const [, ms] = await writer.waitFor(/took (\d+) ms/);
  await Promise.all([writer, ...readers].map(({ exited }) => exited));
  return Number(ms);
}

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
