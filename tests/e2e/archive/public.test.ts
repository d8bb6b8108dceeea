import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createSession } from '../../../protocol/session/keys.ts';
import { PUBLIC_KEYS, PUBLIC_TOKEN } from '../../../protocol/session/public.ts';
import { archiveLines, archiveQuery } from '../../support/archive.ts';
import { numbered, peertail, pipeTo, readJson } from '../../support/peertail.ts';
import { ROOT, Running, tempDir } from '../../support/processes.ts';
import { envelope, logged, publicStream } from '../../support/public.ts';

const shown = (reader: Running) => [...new Map(reader.entries.map((entry) => [entry.id, entry])).values()];

test('the written-out token is that of the public keys', () => {
  expect(createSession({ host: 'x', tls: true }, PUBLIC_KEYS).reader.token).toBe(PUBLIC_TOKEN);
});

test('a command, our() and a post all reach a later reader, warned and redacted', async () => {
  const stream = await publicStream();
  const secret = 'Bearer abcdefghijklmnopqrstuvwxyz012345';
  const args = ['--public', '--signal', stream.server.origin, '--wait', '60'];
  const command = peertail([...args, '--', 'echo', `from a command ${secret}`, 'x'.repeat(70_000)]);
  const program = `import { our } from './dist/index.js'; our().ray('from our ${secret}').red();`;
  const library = new Running(process.execPath, ['--input-type=module', '-e', program], {
    cwd: ROOT,
    env: { PEERTAIL_SIGNAL: stream.server.origin },
  });
  expect((await stream.post([logged('u1', 'from a post')])).status).toBe(200);
  for (const sender of [command, library]) {
    expect(await sender.exited).toBe(0);
    expect(sender.stderr).toMatch(/address.*public/);
  }

  const reader = readJson(stream, []);
  await expect
    .poll(() =>
      shown(reader)
        .map(({ message, color }) => `${message.slice(0, 8)} ${color}`)
        .sort(),
    )
    .toEqual(['from a c undefined', 'from a p undefined', 'from our red']);
  expect(reader.stdout).not.toContain('abcdefghij');
  const rows =
    "SELECT type, origin_file, origin_line, origin_host, endsWith(uuid, '-u1') FROM logs WHERE message = 'from a post'";
  await expect.poll(() => archiveQuery(stream.data, rows)).toEqual([['log', '/app/a.php', 7, 'web-1', 1]]);
  expect(
    await archiveQuery(stream.data, "SELECT length(content), cut > 5000 FROM logs WHERE kind = 'line'"),
  ).toEqual([[65_000, 1]]);
});

test("spatie/our-ray's recorded posts are all taken and shown", async () => {
  const stream = await publicStream(['--no-archive']);
  const recorded = readFileSync(join(ROOT, 'tests/fixtures/ray-php-requests.jsonl'), 'utf8')
    .trim()
    .split('\n');
  const bodies = recorded.map((line) => JSON.parse(line).body).filter((body) => body?.startsWith('['));
  expect(bodies.length).toBeGreaterThan(0);
  for (const body of bodies) expect((await stream.post(JSON.parse(body))).status).toBe(200);
  const reader = readJson(stream, []);
  const logs = bodies
    .flatMap((body) => JSON.parse(body))
    .filter(({ payloads }) => payloads.some(({ type }) => type === 'log'));
  for (const { uuid } of logs) await reader.waitFor(new RegExp(uuid));
  expect(reader.messages.join()).not.toContain('Sfdump');
});

test('an address gets 20 requests in 30 s, and a forwarded one counts only with --trust-proxy', async () => {
  for (const [args, other] of [
    [[], 429],
    [['--trust-proxy'], 200],
  ]) {
    const { post } = await publicStream(['--no-archive', ...args]);
    const from = (address: string) => post([logged('u', 'hello')], { 'x-forwarded-for': address });
    const answers = await Promise.all(Array.from({ length: 21 }, () => from('192.0.2.1')));
    const refused = answers.filter(({ status }) => status !== 200);
    expect(refused.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual([
      [429, expect.stringMatching(/^[1-3]?\d$/)],
    ]);
    expect((await from('192.0.2.2')).status).toBe(other);
  }
});

test("a long payload is cut and marked, a malformed one named, and no sender can touch another's entries", async () => {
  const stream = await publicStream(['--no-archive', '--trust-proxy']);
  const malformed = await stream.post({ uuid: 'not a list' });
  expect([malformed.status, await malformed.json()]).toEqual([
    400,
    { error: expect.stringMatching(/JSON array/) },
  ]);
  await stream.post([logged('mine', 'y'.repeat(200_000))], { 'x-forwarded-for': '192.0.2.1' });
  const meddling = [
    envelope('mine', 'color', { color: 'red' }),
    envelope('x', 'clear_all'),
    logged('last', 'done'),
  ];
  await stream.post(meddling, { 'x-forwarded-for': '192.0.2.2' });

  const reader = readJson(stream, []);
  await reader.waitFor(/"done"/);
  const [long, ...rest] = reader.entries;
  expect(long.raw.length).toBeLessThanOrEqual(65_000);
  expect(long.message).toMatch(/cut|dropped/);
  expect(rest.map(({ message }) => message)).toEqual(['done']);
  expect(reader.stderr).not.toContain('cleared');
});

test('the gateway is no way around those limits', async () => {
  const { server } = await publicStream(['--no-archive', '--gateway']);
  const answer = await fetch(`${server.origin}/dump/${PUBLIC_TOKEN}/${PUBLIC_KEYS.appender}`, {
    method: 'POST',
    body: 'x',
  });
  expect(answer.status).toBe(403);
});

test('only the holder of the operator secret may serve, also from another machine', async () => {
  const stream = await publicStream(['--no-archive']);
  const pretender = peertail([
    'archive',
    stream.readerUrl,
    '--serve',
    stream.appenderUrl,
    '--data',
    tempDir(),
  ]);
  expect(await pretender.exited).toBe(1);
  expect(pretender.stderr).toMatch(/Only the operator may serve/);

  await peertail(['archive', stream.readerUrl, ...stream.secret, ...stream.data]).waitFor(/serving history/);
  await archiveLines(stream, ['kept']);
  await readJson(stream, []).waitFor(/"kept"/);
});

test('a flooding appender is cut off by readers and archiver, and the others go on', async () => {
  const stream = await publicStream();
  const reader = readJson(stream, []);
  const polite = pipeTo(stream, ['--name', 'polite']);
  polite.write(numbered(1, 50));
  await reader.waitFor(/"line 50"/);
  const flood = 'setInterval(() => console.log(Array(2000).fill("spam").join("\\n")), 100)';
  peertail(['--url', stream.appenderUrl, '--name', 'flood', '--', process.execPath, '-e', flood]);
  for (const victim of [reader, stream.server])
    await victim.waitFor(/Cut off flood .*over 500 records a second/);

  polite.write(numbered(51, 100));
  await reader.waitFor(/"line 100"/);
  expect(reader.messages.filter((message) => message !== 'spam')).toEqual(numbered(1, 100));
  await expect
    .poll(() => archiveQuery(stream.data, "SELECT count() FROM logs WHERE source_name = 'polite'"))
    .toEqual([[100]]);
});

test("the operator removes a source's, or an HTTP sender's, entries for good", async () => {
  const stream = await publicStream();
  const abuser = pipeTo(stream, ['--name', 'abuser']);
  abuser.write(['unwanted 1']);
  await stream.post([logged('u', 'unwanted post')]);
  await archiveLines(stream, ['wanted']);
  const targets =
    "SELECT if(uuid = '', source, splitByChar('-', uuid)[1]) FROM logs WHERE message LIKE 'unwanted%'";
  await expect.poll(() => archiveQuery(stream.data, targets)).toHaveLength(2);
  for (const [target] of await archiveQuery(stream.data, targets)) {
    const removal = peertail(['archive', 'remove', target, ...stream.data]);
    expect([await removal.exited, removal.stderr]).toEqual([0, 'peertail: Removed 1 entry.\n']);
  }
  abuser.write(['unwanted 2']);
  abuser.endInput();
  await abuser.exited;
  await expect.poll(() => archiveQuery(stream.data, 'SELECT message FROM entries')).toEqual([['wanted']]);

  const reader = readJson(stream, ['--filter', '-source:api']);
  await reader.waitFor(/abuser ended/);
  await reader.waitFor(/"wanted"/);
  expect(reader.messages).toEqual(['wanted']);
});
