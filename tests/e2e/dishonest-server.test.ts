// The server knows both public keys and can announce any peer it likes. Here it announces itself.
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { Routes } from '../../protocol/peer/routes.ts';
import { keyPair, randomSeed } from '../../protocol/session/keys.ts';
import { idOf } from '../../protocol/session/proof.ts';
import type { Role } from '../../protocol/session/url.ts';
import { decodeAppenderMessage, encodeMessage, headOf } from '../../protocol/stream/messages.ts';
import { pipeTo, readJson, sessionAt } from '../support/peertail.ts';
import { onCleanup } from '../support/processes.ts';
import { batchOf, sourceInfo } from '../support/records.ts';

async function impostor(role: Role, route: 'rtc' | 'relay', holdsKey: boolean) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const session = sessionAt(`http://127.0.0.1:${server.address().port}`);
  const genuine = keyPair(session[role].key);
  const roleKeys = holdsKey ? genuine : { publicKey: genuine.publicKey, seed: randomSeed() };
  const credentials = { token: session.reader.token, role, roleKeys, identity: keyPair() };
  const id = idOf(credentials);
  const seen = { records: 0, rebuffed: false };

  const act = (link, victimId: string) => {
    const batch = batchOf(1, ['injected']);
    link.onMessage = (bytes) => {
      if (role === 'reader') seen.records += decodeAppenderMessage(bytes).batches.length;
    };
    const messages =
      role === 'reader'
        ? [
            encodeMessage({ type: 'subscribe', feed: 1, source: victimId, after: 0 }),
            encodeMessage({ type: 'ack', feed: 1, through: 0, credit: 1e6 }),
          ]
        : [
            encodeMessage({ type: 'source', source: sourceInfo(id) }),
            encodeMessage({ type: 'batches', feed: 1, batches: [headOf(batch)] }, [batch]),
          ];
    for (const message of messages) link.send(message);
  };

  server.once('connection', (socket) => {
    const send = (message: object) => socket.send(JSON.stringify({ fromPeerId: id, ...message }));
    const tell = (message: object) => socket.send(JSON.stringify(message));
    let routes: Routes;
    tell({ type: 'auth_challenge', nonce: 'n', timestamp: 1, version: 'v2', algo: 'ed25519' });
    socket.on('message', (data) => {
      const message = JSON.parse(String(data));
      if (message.type === 'auth') {
        const peerId = idOf({ identity: { publicKey: message.identity.pubkey } });
        routes = new Routes({ credentials, send, options: { platform: nodePlatform } }, peerId, {
          onLink: (link) => act(link, peerId),
          onEnd: () => Object.assign(seen, { rebuffed: true }),
        });
        onCleanup(() => routes.closeAll('done'));
        tell({ type: 'auth_success', peerId, relay: route === 'relay' });
        tell({ type: 'peer_list', peers: [{ peerId: id, role, peertail: 1 }] });
        if (role === 'reader') routes[route === 'rtc' ? 'startRtc' : 'startRelay'](1);
      }
      if (message.type === 'webrtc_offer' && route === 'rtc') routes.startRtc(message.attempt);
      if (message.type === 'relay_open') routes.startRelay(message.pipe);
      if (message.targetPeerId) routes.receive(message);
    });
  });
  onCleanup(() => void server.close());
  return { session, seen };
}

describe.each(['rtc', 'relay'] as const)('over %s', (route) => {
  test('its own reader gets no record', async () => {
    const { session, seen } = await impostor('reader', route, false);
    const appender = pipeTo(session, ['--wait', '0']);
    appender.write(['private']);
    await expect.poll(() => seen.rebuffed).toBe(true);
    appender.endInput();
    await appender.exited;
    expect(seen.records).toBe(0);
    expect(appender.stderr).toContain('1 entry reached no reader');
  });

  test('its own appender can inject none', async () => {
    const { session } = await impostor('appender', route, false);
    const reader = readJson(session);
    await reader.waitFor(/could not prove that it holds the appender key/);
    expect(reader.stdout).toBe('');
  });

  test('with the key, the same peers would succeed', async () => {
    const [reading, writing] = [
      await impostor('reader', route, true),
      await impostor('appender', route, true),
    ];
    pipeTo(reading.session).write(['private']);
    const reader = readJson(writing.session);
    await expect.poll(() => [reading.seen.records, reader.messages]).toEqual([1, ['injected']]);
  });
});
