import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { archiveLines, startArchiver } from '../support/archive.ts';
import { openDashboard } from '../support/dashboard.ts';
import { directory, printing } from '../support/directory.ts';
import { numbered, peertail, pipeTo, readJson, startSession } from '../support/peertail.ts';
import { freePort, tempDir } from '../support/processes.ts';
import { sourceInProcess } from '../support/public.ts';

async function query(args: string[], options = {}) {
  const running = peertail(['query', ...args], options);
  return Object.assign(running, { status: await running.exited });
}

function file(name: string, content: string | Buffer, mode?: number) {
  const path = join(tempDir(), name);
  writeFileSync(path, content, { mode });
  return path;
}

const at = (second: number, text: string) => `2026-01-02T03:04:0${second}Z INFO ${text}\n`;
const twoFiles = () => [
  file('a.log', `${at(1, 'one')}${at(3, 'three')}after three\n${at(5, 'five')}`),
  file('b.log.gz', gzipSync(at(2, 'two') + at(4, 'four'))),
];
const MERGED = ['one', 'two', 'three', 'after three', 'four', 'five'];

function payments() {
  const line = (n: number) => ({
    level: n % 10 ? 'info' : 'error',
    msg: n % 4 ? `paid ${n} in ${n % 7} ms` : `refund ${n}`,
    region: n % 10 ? `us-${n % 3}` : 'eu-3',
    n,
  });
  return file('pay.log', Array.from({ length: 400 }, (_, n) => `${JSON.stringify(line(n))}\n`).join(''));
}

test('files are merged by the times that they state, by query and by open', async () => {
  const { entries } = await query([...twoFiles(), '--json']);
  expect(entries.map(({ message }) => message)).toEqual(MERGED);
  expect(entries[1]).toMatchObject({ source: 'b.log.gz', time: '2026-01-02T03:04:02.000Z', pattern: 'two' });
  expect((await query([...twoFiles(), '--since', '1s', '--json'])).stdout).toBe('');

  const open = await (await directory()).open(twoFiles());
  const dashboard = await openDashboard(open.url);
  await dashboard.waitForEntries(MERGED.length);
  expect((await dashboard.listed()).map(({ message }) => message)).toEqual(MERGED);
});

test('it searches, counts patterns and compares, for scripts and for people', async () => {
  const log = payments();
  const last = await query([log, '--filter', '@pattern:"refund <*>"', '--limit', '2', '--json']);
  expect(last.messages).toEqual(['refund 392', 'refund 396']);
  expect((await query([log, '--patterns', '--json', '--limit', '1'])).entries).toEqual([
    { pattern: 'paid <*> in <*> ms', count: 300, level: 'error', example: 'paid 1 in 1 ms' },
  ]);
  expect((await query([log, '--patterns', '--filter', 'n<20 level:info'])).stdout).toBe(
    'count  level  pattern\n   14  info   paid <*> in <*> ms\n    4  info   refund <*>\n',
  );
  const { entries } = await query([log, '--compare', 'level:error', '--json']);
  expect(entries[0]).toEqual({ field: 'region', value: 'eu-3', inside: 1, outside: 0 });
  const none = await query([log, '--compare', 'n<200']);
  expect([none.status, none.stdout, none.stderr]).toEqual([
    0,
    '',
    expect.stringContaining('Nothing stands out'),
  ]);
});

test('SQL gives typed rows of what the filter leaves, and reaches no file', async () => {
  const log = payments();
  const sql = 'SELECT region, count(*) AS n, max(n) / 4 AS q, NULL AS none, true AS t FROM logs GROUP BY 1';
  expect((await query([log, '--filter', 'level:error', '--sql', sql, '--json'])).entries).toEqual([
    { region: 'eu-3', n: 40, q: 97.5, none: null, t: true },
  ]);
  const refused = await query([log, '--sql', `FROM read_text('${log}')`, '--json']);
  expect([refused.status, refused.stdout, refused.stderr]).toEqual([
    1,
    '',
    expect.stringContaining('out of reach'),
  ]);
});

test('bad input gives status 1 and the cause', async () => {
  const picture = file('x.png', Buffer.concat([Buffer.from('\x89PNG', 'latin1'), randomBytes(999)]));
  const { readerUrl, server } = await startSession();
  await server.kill();
  for (const [args, cause] of [
    [['query', payments(), '--filter', '/(/'], /Bad filter at position 1/],
    [['query', payments(), '--patterns', '--compare', 'a'], /cannot be used with/],
    [['query', 'nowhere.log'], /no file or kept run "nowhere.log"/],
    [['query', tempDir()], /is a folder/],
    [['query', readerUrl], /signal server/],
    [['open', picture, '--port', String(await freePort())], /x.png is not a log file: it is a picture/],
  ] as const) {
    const running = peertail([...args]);
    expect([await running.exited, running.stdout, running.stderr]).toEqual([
      1,
      '',
      expect.stringMatching(cause),
    ]);
  }
});

test('it reads kept runs and standard input', async () => {
  const here = await directory();
  await here.script(printing(3));
  await here.script('console.log("second")');
  const ask = (args: string[]) => query([...args, '--json'], { cwd: here.cwd, env: here.env });
  expect((await ask([])).messages).toEqual([...numbered(1, 3), 'second']);
  expect((await ask(['--filter', '-@run:last'])).messages).toEqual(numbered(1, 3));
  expect((await ask(['last'])).messages).toEqual(['second']);
  expect((await ask([(await here.open()).url])).messages).toEqual([...numbered(1, 3), 'second']);

  const piped = peertail(['query', '-', '--json']);
  piped.write(numbered(1, 3));
  piped.endInput();
  await piped.exited;
  expect(piped.messages).toEqual(numbered(1, 3));
});

test('on a link it answers with what exists now, whether the source is quiet or never stops', async () => {
  const session = await startSession();
  expect((await query([session.link])).stderr).toContain('Nobody has entries');
  const appender = pipeTo(session, ['--name', 'shop']);
  appender.write(numbered(1, 5000));
  await readJson(session).waitFor(/"line 5000"/);
  const quiet = await query([session.link, '--json']);
  expect(quiet.messages).toEqual(numbered(1, 5000));
  expect(quiet.stderr).toContain('shop is still running');
  const timer = setInterval(() => appender.write(['tick']), 20);
  const busy = await query([session.link, '--json']).finally(() => clearInterval(timer));
  expect(busy.messages.slice(0, 5001)).toEqual([...numbered(1, 5000), 'tick']);
});

test('it answers although a source that never stops is a little ahead of what its clock said', async () => {
  const session = await startSession();
  const source = sourceInProcess(session.appender, 'app');
  const tick = () =>
    source.append({ stream: 'stdout', kind: 'line', text: 'tick', time: Date.now() + 20_000 });
  const timer = setInterval(tick, 20);
  await readJson(session).waitFor(/"tick"/);
  const busy = await query([session.link, '--json']).finally(() => clearInterval(timer));
  expect(busy.messages).toContain('tick');
});

test('it takes all that an archiver has of a pattern', async () => {
  const session = await startSession();
  await startArchiver(session, ['--data', tempDir()]);
  await archiveLines(session, [...numbered(1, 12_000), 'line of words']);
  const found = await query([session.link, '--filter', '@pattern:"line <*>"', '--json']);
  expect([found.messages, found.stderr]).toEqual([numbered(1, 12_000), '']);
});

test('a program named query still runs, unless its argument is a target', async () => {
  const program = file('query', '#!/bin/sh\necho "theirs $1"\n', 0o755);
  const here = await directory();
  const options = {
    cwd: here.cwd,
    env: { ...here.env, PATH: join(program, '..') + delimiter + process.env.PATH },
  };
  expect((await query(['users'], options)).stdout).toContain('theirs users');
  expect((await query([payments(), '--limit', '1'], options)).stdout).toContain('paid 399');
});
