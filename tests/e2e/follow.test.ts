import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { numbered, peertail, readJson, serve, sessionAt } from '../support/peertail.ts';
import { tempDir } from '../support/processes.ts';

let origin: string;
beforeAll(async () => {
  ({ origin } = await serve());
});

/** Follows `args` in a folder that holds `files`. */
function following(files, args) {
  const cwd = tempDir();
  const at = (name) => join(cwd, name);
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content);
  const session = sessionAt(origin);
  const reader = readJson(session);
  const follower = peertail(['follow', '--url', session.appenderUrl, '--wait', '60', ...args], { cwd });
  const seen = [];
  const sees = (...messages) => {
    seen.push(...messages);
    return expect.poll(() => reader.messages).toEqual(seen);
  };
  return { at, reader, follower, sees, started: () => follower.waitFor(/Following/) };
}

test('starts at the end, and survives rotation, truncation and deletion', async () => {
  const { at, reader, follower, sees, started } = following({ 'app.log': 'old\nhalf a' }, ['app.log']);
  const log = at('app.log');
  await started();
  appendFileSync(log, ' line\n');
  await sees('half a line');

  appendFileSync(log, 'before rotation\n');
  renameSync(log, `${log}.1`);
  writeFileSync(log, 'after rotation\n');
  await sees('before rotation', 'after rotation');
  appendFileSync(`${log}.1`, 'late, to the old file\n');
  await sees('late, to the old file');

  // Stopped, it can see only that the file is longer than it was.
  follower.child.kill('SIGSTOP');
  writeFileSync(log, 'rewritten, and longer than before\n');
  follower.child.kill('SIGCONT');
  await sees('app.log was truncated; reading it from its start', 'rewritten, and longer than before');
  expect(reader.entries.at(-2)).toMatchObject({ level: 'warn', stream: 'app.log', source: 'app.log' });

  rmSync(log);
  writeFileSync(log, 'made again\n');
  await sees('made again');
  appendFileSync(log, 'unfinished');
  expect(await follower.kill()).toBe(0);
  await reader.exited;
  await sees('unfinished');
});

test('--from-start reads archives and files in order, to the last line', async () => {
  const files = {
    'a.log.gz': gzipSync(numbered(1, 30_000).join('\n')),
    'a.log': numbered(30_001, 60_000).join('\n'),
  };
  const { reader, sees } = following(files, [
    '--from-start',
    '--name',
    'web',
    '--field',
    'env=ci',
    'a.log.gz',
    'a.log',
  ]);
  await reader.waitFor(/line 60000/);
  await sees(...numbered(1, 60_000));
  expect(reader.entries[0]).toMatchObject({ source: 'web', stream: 'a.log.gz', fields: { env: 'ci' } });
});

test('a damaged archive gives what it can, and says so', async () => {
  const whole = gzipSync(numbered(1, 5000).join('\n'));
  const { reader, follower } = following({ 'a.gz': whole.subarray(0, whole.length / 2) }, ['a.gz']);
  expect(await follower.exited).toBe(1);
  await reader.exited;
  expect(reader.messages.slice(0, 2000)).toEqual(numbered(1, 2000));
  expect(reader.messages.at(-1)).toContain('a.gz is damaged or incomplete');
});

test('joins a UTF-16 file in the middle', async () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const { at, sees, started } = following({ 'ps.log': utf16('\ufeffold\r\n') }, ['ps.log']);
  await started();
  appendFileSync(at('ps.log'), utf16('日本\r\n'));
  await sees('日本');
});

test('--encoding reads a code page', async () => {
  const files = { 'a.log': Buffer.from([0x95, 0x5c, 0x0a]), 'b.gz': gzipSync(Buffer.from([0x93, 0xfa])) };
  await following(files, ['--from-start', '--encoding', 'sjis', 'a.log', 'b.gz']).sees('表', '日');
});

test('waits for a file to appear, and follows a link that is moved', async () => {
  const { at, follower, sees } = following({ one: 'first\n', two: 'second\n' }, ['logs/current']);
  await follower.waitFor(/logs\/current does not exist yet/);
  mkdirSync(at('logs'));
  symlinkSync(at('one'), at('logs/current'));
  await sees('first');
  symlinkSync(at('two'), at('logs/next'));
  renameSync(at('logs/next'), at('logs/current'));
  await sees('second');
});

test.each([
  ['.', 'is a directory'],
  ['/dev/null', 'is not a regular file'],
  ['--encoding=klingon', 'Give an encoding such as'],
  ['missing.gz', 'Cannot read missing.gz'],
])('%s is refused', async (path, reason) => {
  const { follower } = following({}, [path]);
  expect(await follower.exited).toBe(1);
  expect(follower.stderr).toContain(reason);
});

test('a table that is followed from its end has its columns', async () => {
  const { at, sees, started } = following({ 'app.csv': 'level,message\ninfo,old\n' }, ['app.csv']);
  await started();
  appendFileSync(at('app.csv'), 'warn,"new, and quoted"\n');
  await sees('new, and quoted');
});

test('text in a code page that was not named is reported at both ends', async () => {
  const { reader, follower } = following({ 'app.log': Buffer.from('eef8e8e1eae00a', 'hex') }, [
    '--from-start',
    'app.log',
  ]);
  await follower.waitFor(/app\.log is neither .* --encoding/);
  await expect.poll(() => reader.messages[0]).toContain('--encoding');
});
