// The operator's queries that take long.
import { expect, test } from 'vitest';
import { archiveQuery, startArchiver } from '../../support/archive.ts';
import { peertail, startSession } from '../../support/peertail.ts';
import { tempDir } from '../../support/processes.ts';

const sleeping = (seconds: number) =>
  `SELECT count() FROM numbers(${seconds}) WHERE NOT sleepEachRow(1) SETTINGS max_block_size = 1`;

test("a query may outlast the client's 30 s", async () => {
  const data = ['--data', tempDir()];
  await startArchiver(await startSession(), data);
  expect(await archiveQuery(data, sleeping(32))).toEqual([[32]]);
});

test('Ctrl-C ends a query, in the archiver too', async () => {
  const data = ['--data', tempDir()];
  await startArchiver(await startSession(), data);
  const running = () =>
    archiveQuery(
      data,
      "SELECT count() FROM system.processes WHERE query LIKE 'SELECT count() FROM numbers%'",
    );
  const query = peertail(['archive', 'query', ...data, sleeping(3600)]);
  await expect.poll(running).toEqual([[1]]);
  expect(await query.kill('SIGINT')).toBe('SIGINT');
  await expect.poll(running).toEqual([[0]]);
});
