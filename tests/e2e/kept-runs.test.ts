import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { directory, printing, readAll } from '../support/directory.ts';
import { numbered, readJson, serve, startSession } from '../support/peertail.ts';
import { CLI, Running, tempDir } from '../support/processes.ts';

test('a crash that nobody watched is served later at the same link, whole, by open and by the next run', async () => {
  const here = await directory();
  const crash = await here.script(printing(5000, 'process.exit(3)'), ['--name', 'shop']);
  expect(crash.stderr).toMatch(/Runs are kept for 7 days in \S+runs.*--no-keep/);
  expect(crash.stderr.trimEnd().split('\n').at(-1)).toContain(
    `"peertail open" serves it again, and "peertail open last --tunnel" shares it. Link: ${crash.url}`,
  );
  expect([...(await here.runs())]).toEqual([
    {
      id: expect.stringMatching(/^\w{24}$/),
      name: 'shop',
      started: expect.stringMatching(/^20.*Z$/),
      entries: 5000,
      exit: 3,
    },
  ]);
  expect(here.files().map((file) => statSync(file).mode & 0o777)).toEqual([0o600]);

  const open = await here.open();
  expect(open.url).toBe(crash.url);
  const reader = await readAll(crash.url);
  expect(reader.messages).toEqual(numbered(1, 5000));
  expect(reader.stderr).toMatch(/handed on, verified[\s\S]*shop ended with status 3/);
  await open.kill();

  const later = readJson({ readerUrl: crash.url }, ['--retry', '--since', '1h', '--until-end']);
  const next = here.run(['--no-keep', '--wait', '60', '--', 'echo', 'next']);
  expect([await next.exited, await later.exited]).toEqual([0, 0]);
  expect(later.messages.filter((message) => message !== 'next')).toEqual(numbered(1, 5000));
  expect(later.messages).toContain('next');
  expect(next.stderr).not.toContain('Runs are kept');
  expect(await here.runs()).toHaveLength(1);
});

test('after kill -9 what was written is there, as an incomplete run, and a plain read takes no old run', async () => {
  const here = await directory();
  const running = here.run(['--name', 'doomed']);
  running.write(numbered(1, 100));
  await expect.poll(async () => (await here.runs())[0]?.entries).toBe(100);
  await running.kill('SIGKILL');
  const { url } = await here.open();
  const plain = readJson({ readerUrl: url }, []);
  const reader = await readAll(url);
  expect(reader.messages).toEqual(numbered(1, 100));
  expect(reader.stderr).toContain('doomed is incomplete');
  here.run(['--wait', '60', '--', 'echo', 'new']);
  await plain.waitFor(/"new"/);
  expect(plain.messages).toEqual(['new']);
});

test('a reader that was cut off gets the rest of the run that it saw from the disk', async () => {
  const { origin } = await serve();
  const here = await directory();
  const running = here.run(['--signal', origin]);
  const reader = readJson({ readerUrl: await here.urlOf(running) });
  running.write(['seen']);
  await reader.waitFor(/"seen"/);
  reader.child.kill('SIGSTOP');
  // More than the reader's credit.
  const lines = numbered(1, 300).map((line) => `${line} ${randomBytes(8000).toString('hex')}`);
  running.write(lines);
  running.endInput();
  await expect.poll(async () => (await here.runs())[0]?.entries).toBe(301);
  await expect.poll(() => readFileSync(here.files().at(-1), 'latin1')).toContain('"exit":');
  await running.kill('SIGKILL');
  reader.child.kill('SIGCONT');
  await here.open(['--signal', origin]);
  expect(await reader.exited).toBe(0);
  expect(reader.messages).toEqual(['seen', ...lines]);
});

test("sharing today's run does not give away an earlier one, which can be shared by name and redacted", async () => {
  const here = await directory();
  await here.script('console.log("private Bearer abcdefghijklmnopqrstuvwxyz012345"); process.exit(2)');
  const [{ id }] = await here.runs();
  await here.script('console.log("shared")', ['--share']);
  const open = await here.open(['--share']);
  expect(open.stderr).toMatch(/leaves out 1 run made without sharing/);
  // Nor does a second process, whose own link is local, serve it on the shared server.
  await (await here.open()).waitFor(/leaves out 1 run/);
  expect((await readAll(open.url)).messages).toEqual(['shared']);

  const named = await here.open([id.slice(0, 8), '--share', '--redact']);
  expect(named.url).not.toBe(open.url);
  const reader = await readAll(named.url);
  expect(reader.messages).toEqual([expect.stringMatching(/^private Bearer (?!abcdef)/)]);
  expect(reader.stderr).toContain('ended with status 2');
});

test('a local server that a sharing process forwards to stops serving what was not shared', async () => {
  const here = await directory();
  await here.script('console.log("private")');
  const host = here.run(['--share']);
  const url = await here.urlOf(host);
  const sharing = here.run(['--share', '--name', 'today']);
  await here.urlOf(sharing);
  const open = await here.open();
  sharing.child.kill('SIGSTOP');
  await host.kill('SIGKILL');
  await expect
    .poll(() =>
      fetch(`http://127.0.0.1:${here.env.PEERTAIL_PORT}/healthz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    )
    .toBe(true);
  sharing.child.kill('SIGCONT');
  const reader = readJson({ readerUrl: url }, ['--retry', '--since', '1d']);
  sharing.write(['public']);
  await reader.waitFor(/"public"/);
  expect(reader.messages).toEqual(['public']);
  expect(open.child.exitCode).toBe(null);
});

test('a run with a URL is kept only on request, and opened by name; --delete removes all', async () => {
  const session = await startSession();
  const here = await directory();
  for (const args of [[], ['--keep']])
    await here.run(['--url', session.appenderUrl, '--wait', '0', ...args, '--', 'echo', `kept ${args}`])
      .exited;
  expect(await here.runs()).toHaveLength(1);
  expect((await here.open()).stderr).toContain('Serving 0 kept runs');
  expect((await readAll((await here.open(['last'])).url)).messages).toEqual(['kept --keep']);
  const table = here.run(['runs']);
  await table.exited;
  expect(table.stdout).toMatch(/^id +started +entries +exit +name\n\w{8} +20\S+ \S+ +1 +0 +echo\n$/);
  await here.run(['runs', '--delete']).exited;
  expect(here.files()).toEqual([]);
  const missing = here.run(['open', 'last']);
  expect([await missing.exited, missing.stderr]).toEqual([
    1,
    'peertail: No runs are kept for this directory.\n',
  ]);
});

test('two runs write at once, and a file of a later version costs a warning', async () => {
  const here = await directory();
  await Promise.all(['a', 'b', 'c'].map((name) => here.script(printing(2000), ['--name', name])));
  const [file] = here.files();
  writeFileSync(file, readFileSync(file, 'latin1').replace('peertail run 1', 'peertail run 2'), 'latin1');
  const runs = await here.runs();
  expect(runs.map(({ entries }) => entries)).toEqual([2000, 2000]);
  expect(runs.stderr).toMatch(/it has format 2, and this peertail reads 1/);
});

test('a state folder that cannot be written, or a full disk, costs a warning and nothing else', async () => {
  const blocked = join(tempDir(), 'file');
  writeFileSync(blocked, '');
  const full = await directory();
  const script = 'for (let n = 0; n < 200; n++) console.log(crypto.randomUUID().repeat(2))';
  const limited = new Running(
    'sh',
    [
      '-c',
      'ulimit -f 2; exec "$@"',
      'sh',
      process.execPath,
      CLI,
      '--wait',
      '60',
      '--',
      process.execPath,
      '-p',
      script,
    ],
    full,
  );
  const homeless = (await directory(blocked)).run(['--wait', '60', '--', process.execPath, '-p', script]);
  for (const running of [limited, homeless]) {
    const reader = readJson({ readerUrl: await full.urlOf(running) });
    expect([await running.exited, await reader.exited]).toEqual([0, 0]);
    expect(reader.entries).toHaveLength(201);
    expect(running.stderr.match(/Cannot keep all of this run/g)).toHaveLength(1);
  }
});

test('a program named runs still runs', async () => {
  const here = await directory();
  writeFileSync(join(here.cwd, 'runs'), '#!/bin/sh\necho program "$1"', { mode: 0o755 });
  const env = { PATH: `${here.cwd}:${process.env.PATH}`, OPENPULL_EXIT_DELAY_MS: '0' };
  const ours = here.run(['runs', '--json'], env);
  await ours.exited;
  const theirs = here.run(['runs', 'fast'], env);
  await theirs.exited;
  expect([ours.stdout, theirs.stdout]).toEqual(['', 'program fast\n']);
});
