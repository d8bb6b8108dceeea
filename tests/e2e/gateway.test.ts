import { expect, test } from 'vitest';
import { post } from '../support/dumps.ts';
import { readJson, serve, sessionAt, startSession } from '../support/peertail.ts';

const dumpUrl = (origin: string, { token, key }) => `${origin}/dump/${token}/${key}`;

test('posts reach a reader that comes later, in order', async () => {
  const session = await startSession();
  const url = dumpUrl(session.server.origin, session.appender);
  const answer = await post(url, '["error: one", {"n": 1}]');
  expect([answer.json, answer.headers.get('access-control-allow-origin')]).toEqual([{ ok: true }, '*']);
  await post(`${url}/cart`, 'two');
  const reader = readJson(session);
  await expect
    .poll(() => reader.entries)
    .toMatchObject([
      { source: 'gateway', level: 'error', fields: { n: 1 } },
      { message: 'two', fields: { 'dump.channel': 'cart' } },
    ]);
  expect([await session.server.kill(), await reader.exited]).toEqual([0, 0]);
});

test('only the appender key writes, even to a session that it has joined', async () => {
  const { server, appender, reader } = await startSession();
  const statuses = [];
  for (const keys of [appender, reader, { ...appender, key: 'short' }])
    statuses.push((await post(dumpUrl(server.origin, keys), 'x')).status);
  expect(statuses).toEqual([200, 403, 400]);
  expect(server.stderr).not.toContain(appender.key);
});

test('sessions are capped', async () => {
  const { server, appender } = await startSession(['--gateway-sessions', '1']);
  await post(dumpUrl(server.origin, appender), 'first');
  const refused = await post(dumpUrl(server.origin, sessionAt(server.origin).appender), 'second');
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '60']);
  expect((await post(dumpUrl(server.origin, appender), 'third')).status).toBe(200);
});

test('an idle session is released, which makes room for another', async () => {
  const { server, appender } = await startSession(['--gateway-sessions', '1', '--gateway-idle', '0.2']);
  await post(dumpUrl(server.origin, appender), 'first');
  const other = dumpUrl(server.origin, sessionAt(server.origin).appender);
  await expect.poll(async () => (await post(other, 'second')).status).toBe(200);
});

test.each([
  [['--host', '0.0.0.0'], false],
  [['--host', '0.0.0.0', '--gateway'], true],
  [['--no-gateway'], false],
])('with %j the gateway is on: %s', async (args, on) => {
  const { origin } = await serve(args);
  const config = await (await fetch(`${origin}/config.json`)).json();
  const { status } = await post(dumpUrl(origin, sessionAt(origin).appender), 'x');
  expect([config.gateway === true, status]).toEqual([on, on ? 200 : 404]);
});
