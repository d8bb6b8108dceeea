// What keeping a run on disk costs a command that writes 20,000 lines a second.
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { cleanUp } from '../support/processes.ts';
import { quantile } from './measure.ts';
import { pacedWriter, QUIET, writingMs } from './paced-writer.ts';

const ROUNDS = 7;

try {
  const { origin } = await serve();
  const writer = pacedWriter();
  const run = (flag: string) =>
    writingMs(
      peertail(
        ['--url', sessionAt(origin).appenderUrl, flag, '--wait', '0', '--', process.execPath, '-e', writer],
        QUIET,
      ),
    );
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push([await run('--no-keep'), await run('--keep')]);
  const [without, kept] = [0, 1].map((side) => quantile(rounds.map((round) => round[side])));
  console.log(
    `not kept: ${without} ms, kept: ${kept} ms, slowed by ${(100 * (kept / without - 1)).toFixed(1)}%`,
  );
} finally {
  await cleanUp();
}
