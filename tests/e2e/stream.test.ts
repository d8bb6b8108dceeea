import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { numbered, peertail, pipeTo, readJson, sessionAt, startSession } from '../support/peertail.ts';

test('10,000 lines reach early and late readers in order, directly, and the exit status is kept', async () => {
  const session = await startSession();
  const early = readJson(session);
  const program = `
    const print = (from, to) => { for (let n = from; n <= to; n++) console.log('line ' + n); };
    print(1, 5000);
    process.stdin.once('data', () => { print(5001, 10000); process.exitCode = 7; process.stdin.destroy(); });`;
  const appender = peertail(['--url', session.appenderUrl, '--', process.execPath, '-e', program]);
  await early.waitFor(/"line 5000"/);
  const late = readJson(session);
  await Promise.all([early, late].map((reader) => reader.waitFor(/\(direct\)/)));
  appender.write(['go']);

  expect(await appender.exited).toBe(7);
  expect(appender.stdout).toBe(`${numbered(1, 10_000).join('\n')}\n`);
  expect(appender.stderr).not.toContain('no reader');
  expect(appender.stderr).not.toContain(session.appender.key);
  for (const reader of [early, late]) {
    expect(await reader.exited).toBe(0);
    expect(reader.messages).toEqual(numbered(1, 10_000));
    expect(reader.stderr).toContain('ended with status 7');
  }
});

test('several appenders feed several readers, and another session hears nothing', async () => {
  const session = await startSession();
  const stranger = readJson(sessionAt(session.server.origin));
  const readers = [readJson(session), readJson(session)];
  const appenders = ['a', 'b', 'c'].map((name) => ({ name, process: pipeTo(session, ['--name', name]) }));
  for (const { name, process } of appenders) process.write(numbered(1, 500, name));
  for (const reader of readers) await expect.poll(() => reader.entries.length).toBe(1500);
  for (const { process } of appenders) process.endInput();

  for (const reader of readers) {
    expect(await reader.exited).toBe(0);
    for (const { name } of appenders) {
      const own = reader.entries.filter((entry) => entry.source === name);
      expect(own.map((entry) => entry.message)).toEqual(numbered(1, 500, name));
    }
  }
  expect(stranger.stdout + stranger.stderr).toBe('');
});

test('read --json has the documented shape, and read prints the same for people', async () => {
  const session = await startSession();
  const json = readJson(session);
  const human = peertail(['read', session.link, '--until-end'], { env: { FORCE_COLOR: '1', TZ: 'UTC' } });
  const appender = pipeTo(session, ['--name', 'api']);
  const raw = '{"level":"warn","time":"2026-03-04T05:06:07.089Z","msg":"slow","http":{"status":502}}';
  appender.write([raw]);
  await Promise.all([json, human].map((reader) => reader.waitFor(/slow/)));
  appender.endInput();
  await Promise.all([json.exited, human.exited]);

  expect(json.entries).toEqual([
    {
      id: expect.stringMatching(/^[a-z2-7]{24}:1$/),
      source: 'api',
      time: '2026-03-04T05:06:07.089Z',
      level: 'warn',
      message: 'slow',
      stream: 'stdin',
      fields: { 'http.status': 502 },
      raw,
    },
  ]);
  expect(human.stdout).toContain('\x1b[33mWARN \x1b[0m');
  expect(stripVTControlCharacters(human.stdout)).toBe('05:06:07.089 WARN  api slow http.status=502\n');
});

test('with no reader, the appender says how many entries nobody received', async () => {
  const session = await startSession();
  const appender = pipeTo(session, ['--wait', '0.1']);
  appender.write(numbered(1, 3));
  appender.endInput();
  expect(await appender.exited).toBe(0);
  expect(appender.stderr).toContain('3 entries reached no reader');
});

test('a reader that joins after the command has ended still gets everything', async () => {
  const session = await startSession();
  const appender = peertail(['--url', session.appenderUrl, '--wait', '60', '--', 'echo', 'only line']);
  await appender.waitFor(/only line/);
  const reader = readJson(session);
  expect(await reader.exited).toBe(0);
  expect(reader.messages).toEqual(['only line']);
  expect(await appender.exited).toBe(0);
});
