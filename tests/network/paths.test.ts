// Which path a link takes on each kind of network.
import '../support/setup.ts';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { sessionAt } from '../support/peertail.ts';
import { deployed } from './deployment.ts';
import { Host } from './internet.ts';
import { appendOn, caughtUp, finish, onPath, pathsOf, readOn, serveOn, threeHosts } from './peers.ts';

const UDP = 'meta l4proto udp';

test.each([
  ['two ordinary NATs are crossed directly with STUN', 'ordinary', 'stun:HOST', undefined, 'direct'],
  ['a direct path is taken although TURN is there', 'ordinary', 'turn:HOST', undefined, 'direct'],
  ['symmetric NATs are crossed by TURN', 'symmetric', 'stun:HOST,turn:HOST', undefined, 'TURN'],
  ['without UDP, TURN is reached over TCP', 'ordinary', 'turn:HOST,turn:HOST?transport=tcp', UDP, 'TURN'],
  ['or over TLS', 'ordinary', 'turns:HOST', UDP, 'TURN'],
] as const)('%s', async (_name, kind, servers, blocked, path) => {
  const { internet, site, session, env } = await deployed((address) => ({
    PEERTAIL_ICE_SERVER: servers.replaceAll('HOST', address),
    PEERTAIL_NO_RELAY: '1',
    ...(servers.includes('turn') ? {} : { PEERTAIL_TURN_SECRET: '' }),
  }));
  const [writing, reading] = await Promise.all([internet.behindNat(kind), internet.behindNat(kind)]);
  await Promise.all([writing.drop(blocked), reading.drop(blocked)]);
  const appender = appendOn(writing, session, [], env);
  const reader = readOn(reading, session, [], env);
  appender.log(5000);
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual([path]);
  expect(await site.metric('peertail_relayed_bytes_total')).toBe(0);
});

test('symmetric NATs with only STUN need the relay', async () => {
  const { internet, site, session, env } = await deployed((address) => ({
    PEERTAIL_ICE_SERVER: `stun:${address}`,
    PEERTAIL_TURN_SECRET: '',
  }));
  const appender = appendOn(await internet.behindNat('symmetric'), session, [], env);
  const reader = readOn(await internet.behindNat('symmetric'), session, [], env);
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['relayed']);
  expect(await site.metric('peertail_relayed_bytes_total')).toBeGreaterThan(0);
});

test('a peer that has outlived its first TURN credentials still gets through', async () => {
  const { internet, site, session, env } = await deployed(() => ({
    PEERTAIL_TURN_TTL: '8',
    PEERTAIL_NO_RELAY: '1',
  }));
  const [writing, reading] = await Promise.all([
    internet.behindNat('ordinary'),
    internet.behindNat('ordinary'),
  ]);
  // Only its own allocation lets the appender out.
  await writing.drop(UDP);
  const appender = appendOn(writing, session, [], env);
  await expect.poll(() => site.metric('peertail_proofs_total')).toBe(1);
  await sleep(10_000);
  const reader = readOn(reading, session, [], env);
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['TURN']);
  expect(await site.metric('peertail_proofs_total')).toBe(2);
});

test('STUN and TURN servers that never answer do not stop a direct link', async () => {
  const dead = 'stun:198.51.100.200,turn:a:b@198.51.100.200,turn:a:b@198.51.100.200?transport=tcp';
  const { internet, writing, reading, session } = await threeHosts(['--no-relay', '--ice-server', dead]);
  const silent = await internet.host();
  await silent.setAddress('198.51.100.200');
  await silent.drop('');
  const [appender, reader] = [appendOn(writing, session), readOn(reading, session)];
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['direct']);
  expect(await silent.dropped()).toBeGreaterThan(0);
});

test('with no ICE server, peers send to nothing but the server and each other', async () => {
  const { central, writing, reading, session } = await threeHosts();
  const known = [central, writing, reading].map(({ address }) => address).join(', ');
  await Promise.all([writing, reading].map((host) => host.drop(`ip daddr != { ${known} }`)));
  const [appender, reader] = [appendOn(writing, session), readOn(reading, session)];
  await onPath(reader, 'direct');
  await finish(expect, appender, reader);
  expect([await writing.dropped(), await reading.dropped()]).toEqual([0, 0]);
});

test("a VPN's interface carries a direct link", async () => {
  const { writing, reading, session } = await threeHosts(['--no-relay']);
  for (const host of [writing, reading])
    await host.sh('ip link set eth0 down; ip link set eth0 name tun0 up');
  const [appender, reader] = [appendOn(writing, session), readOn(reading, session)];
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['direct']);
});

test('with UDP blocked the link is relayed, and it moves to a direct path mid-stream when one appears', async () => {
  const { writing, reading, session } = await threeHosts();
  await reading.drop(UDP);
  const [appender, reader] = [appendOn(writing, session), readOn(reading, session)];
  appender.log(20_000);
  await caughtUp(reader, appender);
  expect(pathsOf(reader)).toEqual(['relayed']);

  const flow = setInterval(() => appender.log(5), 10);
  await reading.drop();
  await onPath(reader, 'direct').finally(() => clearInterval(flow));
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['relayed', 'direct']);
});

test('a laptop with only loopback is relayed', async () => {
  const laptop = await Host.create();
  await serveOn(laptop);
  const session = sessionAt('http://127.0.0.1:7717');
  const [appender, reader] = [appendOn(laptop, session), readOn(laptop, session)];
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['relayed']);
});

test('a reader that reaches only a forwarded port, as with ssh -L, is relayed', async () => {
  const { central, writing, reading, session } = await threeHosts();
  await reading.drop('meta l4proto != tcp');
  const tunnel = `net.createServer((near) => stream.pipeline(near, net.connect(7717, '${central.address}'), near, () => {}))`;
  reading.start(process.execPath, ['-e', `${tunnel}.listen(9000, '127.0.0.1')`]);
  const appender = appendOn(writing, session);
  const reader = readOn(reading, {
    readerUrl: session.readerUrl.replace(session.reader.host, '127.0.0.1:9000'),
  });
  await finish(expect, appender, reader);
  expect(pathsOf(reader)).toEqual(['relayed']);
});

test('--no-relay forbids the relay on the server, the appender or the reader, and the reader is told', async () => {
  const cases = [
    { server: ['--no-relay'], said: 'the relay is turned off' },
    { appender: ['--no-relay'], said: 'the appender forbids the relay' },
    { reader: ['--no-relay'], said: 'the relay is turned off' },
  ];
  const tried = cases.map(async (flags) => {
    const { writing, reading, session } = await threeHosts(flags.server);
    await reading.drop(UDP);
    appendOn(writing, session, flags.appender).log(1);
    const reader = readOn(reading, session, flags.reader);
    await reader.waitFor(new RegExp(`no WebRTC path was found, and ${flags.said}.*peertail doctor`));
    expect(reader.stdout).toBe('');
  });
  await Promise.all(tried);
});
