// `peertail serve` as an operator meets it: options, variables, metrics, signals, logs and files.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { expect, test } from 'vitest';
import { certificate } from '../support/certificate.ts';
import { peertail, serve, sessionAt, startSession } from '../support/peertail.ts';
import { ROOT, until } from '../support/processes.ts';
import { provenPeer, rawPeer } from '../support/raw-peer.ts';

test('proven peers get the ICE servers, and TURN credentials that expire and are renewed', async () => {
  const ice = ['stun:a.test', 'turn:a.test:3479?transport=tcp', 'turns:name:pass:word@b.test'];
  const { reader } = await startSession([
    ...ice.flatMap((url) => ['--ice-server', url]),
    '--turn-secret',
    'hush',
    '--turn-ttl',
    '4',
  ]);
  const peer = await provenPeer(reader);
  const expiries = [];
  for (const type of ['auth_success', 'ice_servers']) {
    const { iceServers } = await peer.next(type);
    const { username } = iceServers[1];
    expect(iceServers).toEqual([
      { urls: ice[0] },
      { urls: ice[1], username, credential: createHmac('sha1', 'hush').update(username).digest('base64') },
      { urls: 'turns:b.test', username: 'name', credential: 'pass:word' },
    ]);
    expiries.push(Number.parseInt(username, 10) * 1000);
  }
  expect(expiries[1]).toBeGreaterThan(expiries[0]);
  expect(expiries[1]).toBeLessThan(Date.now() + 5001);
  expect(JSON.stringify(peer.inbox[0])).not.toContain('a.test');
  expect(JSON.stringify(peer.inbox)).not.toContain('hush');
});

test('every option has a variable, a flag wins, and an empty or false one is unset', async () => {
  const env = {
    PEERTAIL_PORT: '1',
    PEERTAIL_ICE_SERVER: 'stun:a.test, stun:b.test',
    PEERTAIL_NO_RELAY: '1',
    PEERTAIL_NO_GATEWAY: 'true',
    PEERTAIL_EXPOSE_METRICS: 'false',
    PEERTAIL_MAX_PEERS: '',
  };
  const { origin } = await serve([], { env });
  expect(await (await provenPeer(sessionAt(origin).reader)).next('auth_success')).toMatchObject({
    relay: false,
    iceServers: [{ urls: 'stun:a.test' }, { urls: 'stun:b.test' }],
  });
  expect(await (await fetch(`${origin}/config.json`)).json()).not.toHaveProperty('gateway');
  expect((await fetch(`${origin}/metrics`)).status).toBe(404);
});

test('docs/deploy.md names every option and its variable', async () => {
  const help = peertail(['serve', '--help']);
  await help.exited;
  const manual = readFileSync(join(ROOT, 'docs/deploy.md'), 'utf8');
  const names = help.stdout.match(/(?<=^ {2})--[\w-]+|PEERTAIL_\w+/gm);
  expect(names).toContain('PEERTAIL_TURN_SECRET');
  expect(names.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test.each([
  [['--ice-server', 'turn:name:hush@'], /number 1 is malformed: write stun:HOST/],
  [['--ice-server', 'turn:a.test'], /needs credentials: give --turn-secret/],
  [['--turn-secret', 'hush'], /add --ice-server turn:HOST/],
  [['--relay-rate', '1'], /whole number from 16/],
  [['--sibling', 'nowhere'], /http:\/\/HOST:PORT/],
])('%j is refused in one line', async (args, remedy) => {
  const server = peertail(['serve', '--port', '0', ...args]);
  expect(await server.exited).toBe(1);
  expect(server.stderr.trim().split('\n')).toEqual([expect.stringMatching(remedy)]);
  expect(server.stderr).not.toContain('hush');
});

test('metrics are on their own port, count what happens, and name no session', async () => {
  const { server, reader, appender } = await startSession(['--metrics-port', '0']);
  const [url] = await server.waitFor(/http:\S+\/metrics/);
  const [near, far] = await Promise.all([provenPeer(reader), provenPeer(appender)]);
  for (const type of ['relay_open', 'relay_data'])
    near.send({ type, targetPeerId: far.id, pipe: 1, data: 'AAAA' });
  await far.next('relay_data');
  (await rawPeer(reader)).send({ type: 'ping' });
  const samples = async () => (await (await fetch(url)).text()).split('\n');
  const expected = [
    'sockets 2',
    'sessions 1',
    'peers{role="reader"} 1',
    'relays 1',
    'relayed_bytes_total 4',
    'proofs_total 2',
    'refusals_total{code="no_proof"} 1',
  ];
  await expect.poll(samples).toEqual(expect.arrayContaining(expected.map((sample) => `peertail_${sample}`)));
  expect((await samples()).join()).not.toContain(reader.token);
  for (const { socket } of [near, far]) socket.close();
  await expect
    .poll(samples)
    .toEqual(
      expect.arrayContaining(
        ['sockets', 'sessions', 'relays', 'backlog_bytes'].map((name) => `peertail_${name} 0`),
      ),
    );

  expect((await fetch(`${server.origin}/metrics`)).status).toBe(404);
  expect(await (await fetch(`${(await serve(['--expose-metrics'])).origin}/metrics`)).text()).toContain(
    'peertail_sockets 0',
  );
});

test('SIGTERM tells the peers, announces no departure, finishes a request under way, and exits with 0', async () => {
  const { server, reader, appender } = await startSession();
  const request = connect(server.port, '127.0.0.1').setEncoding('utf8');
  request.write('GET /healthz HTTP/1.1\r\nhost: here\r\n');
  const peers = await Promise.all([provenPeer(reader), provenPeer(appender)]);
  server.child.kill('SIGTERM');
  for (const peer of peers) {
    expect(await peer.closed).toBe(1001);
    expect(peer.inbox.at(-1).code).toBe('shutdown');
    expect(peer.inbox.map(({ type }) => type)).not.toContain('peer_disconnected');
  }
  request.end('\r\n');
  expect((await request.toArray()).join('')).toContain('"ok":true');
  expect(await server.exited).toBe(0);
});

test('SIGHUP takes up a renewed certificate', async () => {
  const [first, renewed] = [certificate(), certificate()];
  const server = await serve(first.serveArgs);
  for (const file of ['cert', 'key']) copyFileSync(renewed[file], first[file]);
  server.child.kill('SIGHUP');
  await server.waitFor(/Read the TLS files again/);
  const socket = connectTls({ host: '127.0.0.1', port: server.port, ca: readFileSync(renewed.cert) });
  await once(socket, 'secureConnect');
  expect(socket.authorized).toBe(true);
  socket.destroy();
});

test('no path leads out of the dashboard, and no request is logged', async () => {
  const { server, appender } = await startSession();
  const statusOf = async (path: string) => {
    const socket = connect(server.port, '127.0.0.1').setEncoding('latin1');
    socket.write(`GET ${path} HTTP/1.1\r\nhost: here\r\nconnection: close\r\n\r\n`);
    return (await socket.toArray()).join('').slice(9, 12);
  };
  expect(await statusOf('/assets/index.html')).toBe('200');
  const climbs = ['../', '..%2f', '%2e%2e/', '..\\', './../', '/../', '%252e%252e%252f'];
  const paths = ['/', '/assets/', '/s/x/'].flatMap((start) =>
    climbs.flatMap((up) => [`${start}${up}cli.js`, `${start}${up}${up}package.json`]),
  );
  for (const path of [
    ...paths,
    '/cli.js',
    `/assets/${ROOT}package.json`,
    '/assets/index.html%00',
    '/assets/%',
  ])
    expect(await statusOf(path), path).toBe('404');

  await fetch(`${server.origin}/dump/${appender.token}/${appender.key}`, { method: 'POST', body: '{' });
  const careless = await rawPeer(appender);
  careless.socket.send(`{"type":"auth","key":"${appender.key}"`);
  await until(() => careless.inbox.length === 2);
  expect(await server.kill()).toBe(0);
  expect(server.stdout + server.stderr + JSON.stringify(careless.inbox)).not.toContain(appender.key);
});
