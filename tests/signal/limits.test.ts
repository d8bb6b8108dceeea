// Each cap refuses in words, and other sessions go on.
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { prove } from '../../protocol/session/proof.ts';
import { damagedJson } from '../support/damage.ts';
import { credentialsOf } from '../support/memory-pipe.ts';
import { sessionAt, startSession } from '../support/peertail.ts';
import { onCleanup } from '../support/processes.ts';
import { provenPeer, rawPeer } from '../support/raw-peer.ts';

const from = (address: string) => ({ headers: { 'x-forwarded-for': address } });

/** A server, and on it a bystander of another session. */
async function limited(...args: string[]) {
  const session = await startSession(args);
  const bystander = await provenPeer(sessionAt(session.server.origin).reader, from('192.0.2.200'));
  const refusalOf = async (peer) => {
    const { code, message } = await peer.next('error');
    await peer.closed;
    bystander.inbox.length = 0;
    bystander.send({ type: 'ping' });
    await bystander.next('pong');
    return `${code}: ${message}`;
  };
  return { ...session, bystander, refusalOf };
}

test('sockets per address, where an IPv6 /64 is one address and a closed socket makes room', async () => {
  const { reader, refusalOf } = await limited('--max-sockets-per-address', '2', '--trust-proxy');
  const [first] = await Promise.all(
    ['2001:db8::1', '2001:db8::2'].map((one) => provenPeer(reader, from(one))),
  );
  expect(await refusalOf(await rawPeer(reader, from('2001:db8::3')))).toMatch(
    /^address_full: .*\(2\).*--max-sockets-per-address/,
  );
  const neighbour = await provenPeer(reader, from('2001:db8:0:1::1'));
  first.socket.close();
  await expect.poll(() => neighbour.inbox.at(-1)).toEqual({ type: 'readers', count: 2 });
  await provenPeer(reader, from('2001:db8::3'));
});

test('without --trust-proxy, a forwarded address buys nothing', async () => {
  const { reader, refusalOf } = await limited('--max-sockets-per-address', '1');
  expect(await refusalOf(await rawPeer(reader, from('192.0.2.1')))).toMatch(/^address_full/);
});

test('sockets in all', async () => {
  const { reader, refusalOf } = await limited('--max-sockets', '1', '--trust-proxy');
  expect(await refusalOf(await rawPeer(reader, from('192.0.2.1')))).toMatch(/^server_full: .*--max-sockets/);
});

test('new sockets per address', async () => {
  const { reader, refusalOf } = await limited('--max-sockets-per-address', '50', '--trust-proxy');
  let refused: unknown;
  for (let round = 0; round < 20 && !refused; round++) {
    const peers = await Promise.all(Array.from({ length: 20 }, () => rawPeer(reader, from('192.0.2.1'))));
    for (const { socket } of peers) socket.close();
    await Promise.all(peers.map(({ closed }) => closed));
    refused = peers.find(({ inbox }) => inbox[0].code === 'too_fast');
  }
  expect(await refusalOf(refused)).toMatch(/opens sockets too fast/);
});

test('bare TCP connections per address', async () => {
  const { server, bystander } = await limited('--max-sockets-per-address', '1');
  let dropped = 0;
  for (let count = 0; count < 1030; count++) {
    const socket = connect(server.port, '127.0.0.1')
      .on('error', () => {})
      .on('close', () => dropped++);
    onCleanup(() => socket.destroy());
    await once(socket.resume(), 'connect');
  }
  await expect.poll(() => dropped).toBe(6);
  bystander.send({ type: 'ping' });
  await bystander.next('pong');
});

test('peers per session, by role, where a peer that reconnects keeps its place', async () => {
  const { reader, appender, refusalOf } = await limited('--max-peers', '1');
  const join = async (credentials) => {
    const peer = await rawPeer(reader);
    peer.send(prove(credentials, await peer.next('auth_challenge')));
    return peer;
  };
  const regular = credentialsOf(reader);
  await (await join(regular)).next('auth_success');
  expect(await refusalOf(await join(credentialsOf(reader)))).toMatch(/^session_full: .*--max-peers/);
  await (await join(regular)).next('auth_success');
  await provenPeer(appender);
});

test('message size', async () => {
  const { reader, refusalOf } = await limited();
  const [over, farOver] = await Promise.all([provenPeer(reader), provenPeer(reader)]);
  over.send({ type: 'ping', padding: 'x'.repeat(65_000) });
  await over.next('pong');
  over.send({ type: 'ping', padding: 'x'.repeat(66_000) });
  farOver.socket.on('error', () => {}).send('x'.repeat(200_000));
  expect(await farOver.closed).toBe(1009);
  expect(await refusalOf(over)).toMatch(/^too_large: .*64 KiB/);
});

test('message rate, after a burst of twenty seconds', async () => {
  const { reader, refusalOf } = await limited('--max-message-rate', '5');
  const peer = await provenPeer(reader);
  for (let count = 0; count < 1000; count++) peer.send({ type: 'ping' });
  expect(await refusalOf(peer)).toMatch(/^too_fast: .*--max-message-rate/);
  expect(peer.inbox.filter(({ type }) => type === 'pong').length).toBeGreaterThanOrEqual(100);
});

test('time to prove', async () => {
  const { reader, refusalOf } = await limited();
  expect(await refusalOf(await rawPeer(reader))).toBe('timeout: No proof came within 5 s.');
});

test('a peer that does not read is dropped, not buffered for', async () => {
  const { reader, appender } = await limited();
  const [sender, stuck] = await Promise.all([provenPeer(reader), provenPeer(appender)]);
  stuck.socket.pause();
  const offer = { type: 'offer', sdp: 'x'.repeat(60_000) };
  for (let count = 0; count < 640; count++)
    sender.send({ type: 'webrtc_offer', targetPeerId: stuck.id, offer });
  expect((await sender.next('peer_disconnected')).peerId).toBe(stuck.id);
});

test('the defaults let an archiver dial 300 appenders at once', async () => {
  const { reader, appender } = await limited();
  const [archiver, target] = await Promise.all([provenPeer(reader), provenPeer(appender)]);
  for (let count = 0; count < 300 * 20; count++)
    archiver.send({ type: 'webrtc_ice_candidate', targetPeerId: target.id, candidate: { candidate: 'c' } });
  archiver.send({ type: 'ping' });
  await archiver.next('pong');
  expect(archiver.inbox.filter(({ type }) => type === 'error')).toEqual([]);
});

test('damaged messages, before the proof and after it, cost their sender its socket at most', async () => {
  const { reader, appender, server, bystander } = await limited();
  const target = await provenPeer(appender);
  const to = { targetPeerId: target.id, pipe: 1 };
  const messages = damagedJson(
    prove(credentialsOf(reader), { nonce: 'n', timestamp: 1 }),
    { type: 'webrtc_ice_candidate', ...to, candidate: { candidate: 'c' } },
    ...['relay_open', 'relay_data', 'relay_ack', 'relay_close'].map((type) => ({
      type,
      ...to,
      data: 'AAAA',
    })),
  );
  for (const [index, texts] of fc
    .sample(fc.array(messages, { minLength: 5 }), { seed: 8, numRuns: 60 })
    .entries()) {
    const { socket, closed } = await (index % 3 ? provenPeer : rawPeer)(reader);
    for (const text of texts) socket.send(text);
    socket.close();
    await closed;
  }
  for (const peer of [bystander, target]) {
    peer.send({ type: 'ping' });
    await peer.next('pong');
  }
  expect(server.stderr).toBe(`peertail: Serving on ${server.origin}\n`);
});
