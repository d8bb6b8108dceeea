import { beforeAll, expect, test } from 'vitest';
import { randomSeed } from '../../protocol/session/keys.ts';
import { prove } from '../../protocol/session/proof.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { credentialsOf } from '../support/memory-pipe.ts';
import { serve, sessionAt } from '../support/peertail.ts';
import { provenPeer, rawPeer } from '../support/raw-peer.ts';

let origin = '';
beforeAll(async () => {
  ({ origin } = await serve());
});

async function refusalOf(
  ticket: Ticket,
  answer = (challenge): object => prove(credentialsOf(ticket), challenge),
) {
  const peer = await rawPeer(ticket);
  peer.send(answer(await peer.next('auth_challenge')));
  expect(await peer.closed).toBe(1008);
  expect(peer.inbox.map(({ type }) => type)).toEqual(['auth_challenge', 'error']);
  return peer.inbox[1].message;
}

test('a wrong key is refused', async () => {
  expect(await refusalOf({ ...sessionAt(origin).reader, key: randomSeed() })).toMatch(/^Wrong key/);
});

test('a reader key used as appender is refused', async () => {
  expect(await refusalOf({ ...sessionAt(origin).reader, role: 'appender' })).toMatch(/^Wrong role/);
});

test('a replayed proof is refused', async () => {
  const { reader } = sessionAt(origin);
  const { auth } = await provenPeer(reader);
  expect(await refusalOf(reader, () => auth)).toMatch(/does not answer the challenge/);
});

test("a peer cannot take another's id", async () => {
  const { reader } = sessionAt(origin);
  const { auth } = await provenPeer(reader);
  const answer = (challenge) => ({ ...prove(credentialsOf(reader), challenge), identity: auth.identity });
  expect(await refusalOf(reader, answer)).toMatch(/does not answer the challenge/);
});

test('anything before the proof, and a malformed proof, are refused with the cause', async () => {
  const { reader } = sessionAt(origin);
  expect(await refusalOf(reader, () => ({ type: 'peer_discovery' }))).toMatch(/must be "auth"/);
  expect(await refusalOf(reader, () => ({ type: 'auth', role: 'reader', version: 'v1' }))).toMatch(
    /"version"/,
  );
});

test('only the peers of one token hear of each other, and reach each other', async () => {
  const [ours, theirs] = [sessionAt(origin), sessionAt(origin)];
  const [appender, reader, fellow, stranger] = await Promise.all(
    [ours.appender, ours.reader, ours.reader, theirs.reader].map((ticket) => provenPeer(ticket)),
  );
  const offer = { type: 'offer', sdp: 'v=0' };
  stranger.send({ type: 'webrtc_offer', targetPeerId: appender.id, offer });
  reader.send({ type: 'webrtc_offer', targetPeerId: fellow.id, offer });
  for (const peer of [stranger, reader]) peer.send({ type: 'peer_discovery' });
  expect((await stranger.next('peer_list')).peers).toEqual([]);
  expect((await reader.next('peer_list')).peers).toEqual([
    { peerId: appender.id, role: 'appender', peertail: 2 },
    { peerId: expect.stringMatching(/^reader-/), role: 'reader', peertail: 2 },
  ]);

  reader.send({ type: 'webrtc_offer', targetPeerId: appender.id, offer, fromPeerId: 'someone-else' });
  expect(await appender.next('webrtc_offer')).toEqual({ type: 'webrtc_offer', offer, fromPeerId: reader.id });
  reader.socket.close();
  expect((await appender.next('peer_disconnected')).peerId).toBe(reader.id);
  await expect.poll(() => fellow.inbox.at(-1)).toEqual({ type: 'readers', count: 1 });
  expect(fellow.inbox.filter(({ type }) => type === 'webrtc_offer')).toEqual([]);
});

test('it answers health checks, and serves the page under a strict policy', async () => {
  expect(await (await fetch(`${origin}/healthz`)).json()).toMatchObject({ ok: true });
  const page = await fetch(sessionAt(origin).link);
  expect(page.headers.get('content-type')).toContain('text/html');
  expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
});

test('a reader of version 1 hears of no fellow, and nobody but readers of one that only holds', async () => {
  const session = sessionAt((await serve()).origin);
  const joined = async (ticket, more) => {
    const peer = await rawPeer(ticket);
    peer.send({ ...prove(credentialsOf(ticket), await peer.next('auth_challenge')), ...more });
    return { ...peer, id: (await peer.next('auth_success')).peerId };
  };
  const holder = await joined(session.reader, { holds: true, onlyHolds: true });
  const [old, reader, appender] = [
    await joined(session.reader, { peertail: 1 }),
    await joined(session.reader, {}),
    await joined(session.appender, {}),
  ];
  const seenBy = async (peer) => {
    peer.send({ type: 'peer_discovery' });
    return (await peer.next('peer_list')).peers.map(({ peerId }) => peerId);
  };
  expect(await seenBy(old)).toEqual([appender.id]);
  expect(await seenBy(reader)).toEqual([appender.id, `reader-${holder.id}`]);
  expect(await seenBy(appender)).toEqual([old.id, reader.id]);
  expect(await reader.next('readers')).toMatchObject({ count: 2 });
});
