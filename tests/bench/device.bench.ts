// The device's memory over a long flood, how soon it answers a button meanwhile, and what it costs when idle.
// Takes the number of entries, by default five million. Linux only, as it reads /proc.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fifo, ledFile, openDisplay, PLAY, pressBytes, RED } from '../support/display.ts';
import { peertail, startSession } from '../support/peertail.ts';
import { cleanUp, until } from '../support/processes.ts';
import { jsonLine } from './lines.ts';
import { mainThreadMs, memoryOf, spread } from './measure.ts';

const ENTRIES = Number(process.argv[2] ?? 5_000_000);
const CHUNK = 1000;
/** The writer stays this far ahead of the screen: the flood never lets up, and the journal never overflows. */
const LEAD = 100_000;
const PAUSED_ENTRIES = Math.min(ENTRIES, 600_000);
/** V8 collects for a while after a flood. */
const SETTLE_MS = 30_000;
const IDLE_MS = 20_000;
const MS_PER_TICK = 10;

const session = await startSession();
// As many as the board has.
const inputs = Array.from({ length: 6 }, () => fifo());
const display = openDisplay([
  session.link,
  ...inputs.flatMap(({ path }) => ['--input', path]),
  '--led',
  ledFile().path,
]);
const { pid } = display.terminal.pty;
const appender = peertail(['--url', session.appenderUrl], { stdio: ['pipe', 'ignore', 'pipe'] });

const cpuMs = () => {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11);
  return (Number(user) + Number(system)) * MS_PER_TICK;
};
const reached = () => Number([...display.text().matchAll(/ n=(\d+) /g)].at(-1)?.[1] ?? 0);

async function write(first: number, count: number) {
  const lines = Array.from({ length: count }, (_, index) => `${jsonLine(first + index)}\n`);
  if (!appender.child.stdin.write(lines.join(''))) await once(appender.child.stdin, 'drain');
}

/** From the write into the FIFO until the new status line has come out of the pseudo-terminal. */
async function press() {
  const wasOn = display.status().includes(' red ');
  const [started, ran] = [performance.now(), mainThreadMs(pid)];
  inputs[0].write(pressBytes(RED));
  await new Promise<void>((resolve) => {
    const watcher = display.terminal.pty.onData((text) => {
      if (!/PLAYING.*help/s.test(text) || text.includes(' red ') === wasOn) return;
      watcher.dispose();
      answers.push(performance.now() - started);
      work.push(mainThreadMs(pid) - ran);
      resolve();
    });
  });
  await until(() => display.status().includes(' red ') !== wasOn);
}

await display.shows('1 source');
console.log(`connected: ${memoryOf(pid, 'VmRSS')} MB`);

const answers: number[] = [];
const work: number[] = [];
const memory: number[] = [];
let flooding = true;
const pressing = (async () => {
  for (; flooding; await sleep(200 + Math.random() * 100)) await press();
  if (answers.length % 2 === 1) await press();
})();
const started = performance.now();
for (let sent = 0; sent < ENTRIES; sent += CHUNK) {
  await until(() => sent - reached() < LEAD);
  await write(sent, Math.min(CHUNK, ENTRIES - sent));
  if ((sent + CHUNK) * 10 >= ENTRIES * (memory.length + 1)) memory.push(memoryOf(pid, 'VmRSS'));
  // The helper keeps all that the terminal was sent.
  display.terminal.screen = '';
}
flooding = false;
await pressing;
await display.shows(` n=${ENTRIES - 1} `);
const perSecond = Math.round((1000 * ENTRIES) / (performance.now() - started));
console.log(
  `${ENTRIES} entries at ${perSecond} a second, ${/[\d,]+ missed/.exec(display.status()) ?? 'none missed'}`,
);
console.log(`resident after each tenth: ${memory.join(', ')} MB; peak ${memoryOf(pid, 'VmHWM')} MB`);
console.log(`presses answered in: ${spread(answers)}`);
// On a busy machine the rest is mostly the wait for a core.
console.log(`of which the device ran for: ${spread(work)}`);

await sleep(SETTLE_MS);
const [cpuBefore, drawnBefore] = [cpuMs(), display.terminal.screen.length];
await sleep(IDLE_MS);
const idleShare = (100 * (cpuMs() - cpuBefore)) / IDLE_MS;
console.log(
  `idle: ${idleShare.toFixed(2)}% of a core, ${display.terminal.screen.length - drawnBefore} characters drawn`,
);

inputs[0].write(pressBytes(PLAY));
await display.shows('PAUSED');
for (let sent = 0; sent < PAUSED_ENTRIES; sent += CHUNK)
  await write(ENTRIES + sent, Math.min(CHUNK, PAUSED_ENTRIES - sent));
const counted = (word: string) =>
  Number(new RegExp(`([\\d,]+) ${word}`).exec(display.status())?.[1].replaceAll(',', '') ?? 0);
await until(() => counted('new') + counted('missed') >= PAUSED_ENTRIES, display.text);
console.log(
  `paused: ${counted('new')} kept, ${counted('missed')} dropped; peak ${memoryOf(pid, 'VmHWM')} MB`,
);
await cleanUp();
