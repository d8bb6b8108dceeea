// createLogger().info beside pino's default, each in its own process, writing to a file and to a pipe.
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
  const rounds = Array.from({ length: ROUNDS }, () => [
    linesPerSecond(LOGGERS.peertail, to),
    linesPerSecond(LOGGERS.pino, to),
  ]);
  const [ours, pinos] = [0, 1].map((side) => Math.round(quantile(rounds.map((round) => round[side]))));
  console.log(
    `to a ${to}: peertail ${ours} lines/s, pino ${pinos} lines/s, ratio ${(ours / pinos).toFixed(2)}`,
  );
}
await cleanUp();
