// createLogger().info beside pino, each in its own process, writing to a file and to a pipe.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { cleanUp, ROOT, tempDir } from '../support/processes.ts';
import { quantile } from './measure.ts';

const LINES = 200_000;
const ROUNDS = 5;
const FIELDS = "{ n, user: 'ann', http: { method: 'GET', path: '/orders/' + n, status: 200 }, ms: 12.5 }";
const LOGGERS = {
  peertail: ["import { createLogger as make } from 'peertail'", `log.info('order served', ${FIELDS})`],
  pino: ["import make from 'pino'", `log.info(${FIELDS}, 'order served')`],
  // By default pino gathers lines in memory, where a kill loses them. This writes each at once, as we do.
  'pino with sync': [
    "import pino from 'pino'; const make = () => pino(pino.destination({ sync: true }))",
    `log.info(${FIELDS}, 'order served')`,
  ],
  // The most that any logger can do which writes each line at once.
  'writing a ready line': [
    `import { writeSync } from 'node:fs'; const make = () => Buffer.from('${'x'.repeat(160)}\\n')`,
    'writeSync(1, log)',
  ],
};

/** Until the last line has left the process, as a logger may queue its writes. */
function linesPerSecond([load, call]: string[], to: 'file' | 'pipe') {
  const source = `${load}; const log = make(); const start = performance.now();
    for (let n = 0; n < ${LINES}; n++) { ${call}; if (n % 1000 === 0) await new Promise(setImmediate); }
    process.on('exit', () => console.error(performance.now() - start));`;
  const file = openSync(join(folder, 'out.log'), 'w');
  const script = `"$0" --input-type=module -e "$1" ${to === 'pipe' ? '| cat > /dev/null' : ''}`;
  const { stderr } = spawnSync('sh', ['-c', script, process.execPath, source], {
    cwd: ROOT,
    stdio: ['ignore', file, 'pipe'],
  });
  closeSync(file);
  return LINES / (Number(stderr) / 1000);
}

const folder = tempDir();
for (const to of ['file', 'pipe'] as const) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    Object.values(LOGGERS).map((logger) => linesPerSecond(logger, to)),
  );
  const rate = (side: number) => Math.round(quantile(rounds.map((round) => round[side])));
  for (const [side, name] of Object.keys(LOGGERS).entries()) {
    const ratio = side > 0 ? `, ratio ${(rate(0) / rate(side)).toFixed(2)}` : '';
    console.log(`to a ${to}: ${name} ${rate(side)} lines/s${ratio}`);
  }
}
await cleanUp();
