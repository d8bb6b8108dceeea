// `peertail query` beside Debian's lnav, from start to exit, on one file of JSON lines.
// Usage: npm run bench query [LINES]
import { peertail } from '../support/peertail.ts';
import { cleanUp, Running } from '../support/processes.ts';
import { orderLine } from './lines.ts';
import { lnavEnvironment } from './lnav.ts';
import { logFile, peakMemoryOf, quantile } from './measure.ts';

const LINES = Number(process.argv[2] ?? 1_000_000);
const ROUNDS = 3;
const groupBy = (table: string) => `SELECT status, count(*), avg(ms) FROM ${table} GROUP BY status`;

async function measure(start: () => Running) {
  const times = [];
  let [MB, printed] = [0, 0];
  while (times.length < ROUNDS) {
    const began = performance.now();
    const running = start();
    MB = await peakMemoryOf(running);
    if ((await running.exited) !== 0) throw new Error(running.stderr);
    times.push(performance.now() - began);
    printed = running.stdout.split('\n').length - 1;
  }
  return { 'median ms': Math.round(quantile(times)), MB, 'lines printed': printed };
}

try {
  const [file, env] = [logFile(LINES, orderLine), lnavEnvironment()];
  const ours = (...args: string[]) => measure(() => peertail(['query', file, ...args]));
  const lnav = (command: string) =>
    measure(
      () => new Running('lnav', ['-n', '-c', command, file], { env, stdio: ['ignore', 'pipe', 'pipe'] }),
    );
  console.table({
    'search, peertail': await ours('--filter', 'ord-7777'),
    'search, lnav': await lnav(':filter-in ord-7777'),
    'GROUP BY, peertail': await ours('--sql', groupBy('logs')),
    'GROUP BY, lnav': await lnav(`;${groupBy('orders')}`),
  });
} finally {
  await cleanUp();
}
