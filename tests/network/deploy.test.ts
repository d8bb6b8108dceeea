// The shipped nginx and coturn configs, and the doctor's findings about them.
import '../support/setup.ts';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test, vi } from 'vitest';
import { stateFolder } from '../../appender/kept/folders.ts';
import { PUBLIC_TOKEN } from '../../protocol/session/public.ts';
import { iceServersFor } from '../../signal/ice.ts';
import { sessionAt } from '../support/peertail.ts';
import { ROOT, type Running } from '../support/processes.ts';
import { Deployment, deployed, TURN_SECRET } from './deployment.ts';
import { Internet } from './internet.ts';
import { appendOn, caughtUp, finish, onPath, pathsOf, readOn } from './peers.ts';

const APPENDERS = 'peertail_peers{role="appender"}';

async function reportOf(doctor: Running) {
  const status = await doctor.exited;
  return { status, text: doctor.stdout + doctor.stderr };
}

test('two servers share the sessions; one is killed, and comes back', async () => {
  const internet = await Internet.create();
  const site = new Deployment(await internet.host());
  const { env } = site.tls;
  const [writing, reading] = await Promise.all([internet.host(), internet.host()]);
  const ports = [7717, 7727];
  const start = (port: number) =>
    site.serve({
      PEERTAIL_PORT: String(port),
      PEERTAIL_METRICS_PORT: String(port + 1),
      PEERTAIL_SIBLING: `http://127.0.0.1:${ports.find((other) => other !== port) + 1}`,
    });
  const servers = await Promise.all(ports.map(start));
  await Promise.all([site.nginx(2), site.coturn()]);
  const counts = (name: string) => Promise.all(ports.map((port) => site.metric(name, port + 1)));

  const handshake =
    '-m 30 -H "Connection: upgrade" -H "Upgrade: websocket" -H "Sec-WebSocket-Version: 13" -H "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA=="';
  const idle = Array.from({ length: 24 }, () =>
    site.curl(reading, `/${sessionAt(site.origin).reader.token}`, handshake),
  );
  await Promise.all(idle);
  const refused = await counts('peertail_refusals_total{code="timeout"}');
  expect(refused[0] + refused[1]).toBe(24);
  expect(refused).not.toContain(0);

  const session = sessionAt(site.origin);
  const [appender, first] = [appendOn(writing, session, [], env), readOn(reading, session, [], env)];
  appender.log(1000);
  await onPath(first, 'direct');
  const home = (await counts(APPENDERS)).indexOf(1);
  await servers[home].kill('SIGKILL');
  appender.log(1000);
  const second = readOn(reading, session, [], env);
  await caughtUp(second, appender);
  expect(await site.metric(APPENDERS, ports[1 - home] + 1)).toBe(1);

  await start(ports[home]);
  const third = readOn(reading, session, [], env);
  await caughtUp(third, appender);
  await expect
    .poll(() => counts('peertail_sessions'))
    .toEqual(ports.map((_, index) => Number(index === home)));
  await finish(expect, appender, first, second, third);
  expect(pathsOf(first)).not.toContain('lost');
});

test('through nginx, each client has its own limit, metrics stay private, and no key is logged', async () => {
  const { internet, site, server, nginx, session, env } = await deployed(() => ({
    PEERTAIL_MAX_SOCKETS_PER_ADDRESS: '1',
  }));
  const [writing, reading] = await Promise.all([internet.host(), internet.host()]);
  const [appender, reader] = [appendOn(writing, session, [], env), readOn(reading, session, [], env)];
  appender.log(10);
  await caughtUp(reader, appender);
  await readOn(reading, session, [], env).waitFor(/all the sockets that the server allows \(1\)/);
  await finish(expect, appender, reader);

  expect(await site.curl(reading, `/s/${session.reader.token}`)).toBe('200');
  expect(await site.curl(reading, '/metrics')).toBe('404');
  const dump = `/dump/${session.appender.token}/${session.appender.key}`;
  expect(await site.curl(reading, dump, '-d 1')).toBe('404');
  expect(await server.kill()).toBe(0);
  expect([await site.curl(reading, dump, '-d 1'), await site.curl(reading, '/healthz')]).toEqual([
    '502',
    '502',
  ]);
  await nginx.waitFor(/healthz/);
  expect(nginx.stderr + server.stderr).not.toContain(session.appender.key);
  expect(site.shipped('nginx.conf')).toContain(`default ${PUBLIC_TOKEN};`);
});

test('a TURN allocation outlives its nonce; given up, it frees its port and keeps no process alive', async () => {
  const internet = await Internet.create();
  const site = new Deployment(await internet.host());
  await site.coturn('--stale-nonce=3');
  const ice = {
    servers: [{ urls: `turn:${site.host.address}` }],
    turn: { secret: TURN_SECRET, lifetimeSeconds: 600 },
  };
  const contents = `
    import { allocateTurn, usableServers } from './protocol/peer/webrtc/ice-client.node.ts';
    const [{ address, server }] = usableServers(${JSON.stringify(iceServersFor(ice, 'peer'))});
    const ending = new AbortController();
    const turn = await allocateTurn(address, server, ending.signal);
    console.log('port', turn.relayedAddress[1]);
    await new Promise((resolve) => setTimeout(resolve, 5000));
    await turn.getPermission(['${site.host.address}', 9]);
    process.stdin.resume().on('end', () => ending.abort());`;
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    format: 'esm',
    packages: 'external',
    write: false,
  });
  const client = (await internet.host()).start(process.execPath, [
    '--input-type=module',
    '-e',
    outputFiles[0].text,
  ]);
  const [, port] = await client.waitFor(/port \D*(\d{5})/);
  const sockets = () => site.host.sh(`ss -Huan sport = :${port}`);
  expect(await sockets()).toContain(port);
  client.endInput();
  await expect.poll(() => client.child.exitCode).not.toBeNull();
  expect(await client.exited, client.stderr).toBe(0);
  await expect.poll(sockets).toBe('');
});

test('behind the one-to-one NAT of a cloud, coturn joins two peers that both need it', async () => {
  const internet = await Internet.create();
  const host = await internet.behindNat('ordinary');
  const [inside, outside] = [host.address, host.router.address];
  await host.router.sh(`echo 'flush ruleset; table ip cloud {
    chain in { type nat hook prerouting priority -100; iifname eth0 dnat to ${inside}; }
    chain out { type nat hook postrouting priority 100; oifname eth0 snat to ${outside}; }
  }' | nft -f -`);
  host.address = outside;
  const site = new Deployment(host);
  const [, setting] = /^# (external-ip=.*)$/m.exec(site.shipped('turnserver.conf'));
  await Promise.all([
    site.serve({ PEERTAIL_NO_RELAY: '1' }),
    site.nginx(),
    site.coturn(`--${setting.replace('PUBLIC_ADDRESS', outside).replace('PRIVATE_ADDRESS', inside)}`),
  ]);
  const [writing, reading] = await Promise.all([
    internet.behindNat('symmetric'),
    internet.behindNat('symmetric'),
  ]);
  // With UDP blocked, each side has only its relayed address.
  await Promise.all([writing, reading].map((peer) => peer.drop('meta l4proto udp')));
  const [session, { env }] = [sessionAt(site.origin), site.tls];
  const [appender, reader] = [appendOn(writing, session, [], env), readOn(reading, session, [], env)];
  await expect.poll(() => pathsOf(reader), { timeout: 45_000 }).toContain('TURN');
  await finish(expect, appender, reader);
});

test("the systemd unit's server keeps its state in the one folder that it may write to", () => {
  const unit = readFileSync(join(ROOT, 'deploy/peertail.service'), 'utf8').replaceAll('%S', '/var/lib');
  vi.stubEnv('XDG_STATE_HOME', /^Environment=XDG_STATE_HOME=(.*)$/m.exec(unit)?.[1]);
  const folder = stateFolder();
  vi.unstubAllEnvs();
  expect(folder).toBe(`/var/lib/${/^StateDirectory=(.*)$/m.exec(unit)[1]}`);
});

test('the doctor passes a sound deployment, and names the path to each peer', async () => {
  const { internet, site, session, env } = await deployed();
  const [near, strict, reading] = await Promise.all([
    internet.host(),
    internet.behindNat('symmetric'),
    internet.behindNat('symmetric'),
  ]);
  const closed = await internet.host();
  await closed.drop('meta l4proto . th dport != { tcp . 443 } meta l4proto . th sport != { tcp . 443 }');
  for (const [name, host] of Object.entries({ near, strict, closed }))
    appendOn(host, session, ['--name', name], env);
  await expect.poll(() => site.metric(APPENDERS)).toBe(3);

  const { status, text } = await reportOf(reading.peertail(['doctor', session.link], env));
  expect(text).toMatch(/^ok +server +https:.* answered/);
  expect(text).toMatch(/^warn +TLS +The certificate is trusted, and has 1 day left: renew it/m);
  expect(text).toMatch(/^ok +proof/m);
  expect(text).toContain(`sees this machine at ${reading.router.address}:`);
  expect(text.match(/^ok +TURN .* relays at/gm)).toHaveLength(3);
  expect(text).toMatch(/^ok +peer +near on .*: direct/m);
  expect(text).toMatch(/^ok +peer +strict on .*: through a TURN server/m);
  expect(text).toMatch(/^warn +peer +closed on .*: relayed .*let UDP out/m);
  expect(text).not.toContain(session.reader.key);
  expect(status).toBe(0);
});

test('the doctor says what to change', async () => {
  const { internet, site, server } = await deployed();
  const patient = await internet.host();
  const failures = async (env = site.tls.env) => {
    const { status, text } = await reportOf(patient.peertail(['doctor', site.origin], env));
    expect(status, text).toBe(1);
    return text.match(/^fail.*/gm).join('\n');
  };
  expect(await failures({})).toMatch(/^fail +TLS .*not trusted.*NODE_EXTRA_CA_CERTS\.$/);

  await patient.drop('meta l4proto udp');
  expect(await failures()).toMatch(
    /STUN +stun:\S+ does not answer: .*UDP port 3478[\s\S]*TURN +turn:\S+ does not answer/,
  );
  await patient.drop(`ip daddr ${site.host.address} udp dport 49152-65535`);
  expect(await failures()).toMatch(/^fail +TURN .*nothing gets through: open UDP min-port to max-port/);
  await patient.drop();

  await server.kill();
  expect(await failures()).toMatch(/^fail +proof .*HTTP 502/);
  await site.serve({ PEERTAIL_TURN_SECRET: 'another' });
  expect(await failures()).toMatch(/^fail +TURN .*make --turn-secret the same as coturn's/);
});
