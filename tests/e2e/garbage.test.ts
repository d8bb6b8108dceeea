// A peer that holds a key and sends garbage loses its link, and nothing else happens.
import { randomBytes } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { AppenderPeer } from '../../protocol/peer/appender-peer.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { ReaderPeer } from '../../protocol/peer/reader-peer.ts';
import { encodeMessage, headOf } from '../../protocol/stream/messages.ts';
import { numbered, pipeTo, readJson, startSession } from '../support/peertail.ts';
import { onCleanup } from '../support/processes.ts';
import { provenPeer } from '../support/raw-peer.ts';
import { sourceInfo } from '../support/records.ts';

const bomb = { first: 1, count: 1, data: Buffer.concat([Buffer.of(1), deflateRawSync(Buffer.alloc(40e6))]) };

/** Each with the reason for which its link ends. */
const GARBAGE: [RegExp, (link, id: string) => void][] = [
  [/malformed/, (link) => link.send(Buffer.from('{"type":7}\n'))],
  [/changed, repeated or out of order/, (link) => link.pipe.send(randomBytes(100))],
  [/message is over/, (link) => link.send(new Uint8Array(8 * 1024 * 1024 + 1))],
];
const BOMB: (typeof GARBAGE)[number] = [
  /does not decompress/,
  (link, id) => {
    link.onMessage = (bytes) => {
      const { type, feed } = JSON.parse(Buffer.from(bytes).toString());
      if (type === 'subscribe')
        link.send(encodeMessage({ type: 'batches', feed, batches: [headOf(bomb)] }, [bomb]));
    };
    link.send(encodeMessage({ type: 'source', source: sourceInfo(id) }));
  },
];

async function honestPair() {
  const session = await startSession();
  const [appender, reader] = [pipeTo(session, ['--name', 'honest']), readJson(session, [])];
  appender.write(numbered(1, 10));
  await reader.waitFor(/\(direct\)/);
  const carriesOn = async () => {
    appender.write(numbered(11, 20));
    await expect.poll(() => reader.messages).toEqual(numbered(1, 20));
    expect(reader.stderr).not.toContain('honest was lost');
  };
  return { session, carriesOn };
}

test.each(['appender', 'reader'] as const)('from a peer in the %s role, over its link', async (role) => {
  const { session, carriesOn } = await honestPair();
  for (const [reason, send] of role === 'appender' ? [...GARBAGE, BOMB] : GARBAGE) {
    const ends = [];
    const peer = new (role === 'appender' ? AppenderPeer : ReaderPeer)(
      { ticket: session[role], platform: nodePlatform, relay: false },
      {
        onChange() {},
        onTrouble() {},
        onLink(link) {
          link.onEnd = (end) => ends.push(end.reason);
          send(link, peer.signaling.id);
        },
      },
    );
    onCleanup(() => peer.close());
    await expect.poll(() => ends.join()).toMatch(reason);
    await peer.close();
  }
  await carriesOn();
});

test('in the signaling, and beneath the data channel', async () => {
  const { session, carriesOn } = await honestPair();
  const liar = await provenPeer(session.appender);
  const { fromPeerId: targetPeerId, attempt } = await liar.next('webrtc_offer');
  for (const candidate of [
    '',
    'candidate:x',
    'candidate:1 1 udp 1 127.0.0.1 0 typ host',
    '1 1 udp x 127.0.0.1 99999 typ relay',
  ])
    liar.send({ type: 'webrtc_ice_candidate', targetPeerId, attempt, candidate: { candidate } });
  liar.send({
    type: 'webrtc_answer',
    targetPeerId,
    attempt,
    answer: { type: 'answer', sdp: 'v=0\r\nm=\r\na=' },
  });
  const { pipe } = await liar.next('relay_open');
  liar.send({ type: 'relay_data', targetPeerId, pipe, data: 'AAAA' });
  await liar.next('relay_close');

  let packets = 0;
  const peer = new AppenderPeer(
    { ticket: session.appender, platform: nodePlatform, relay: false },
    {
      onChange() {},
      async onLink(link) {
        for (; packets < 10; packets++) await link.pipe.channel.sctp.sctp.transport.send(randomBytes(40));
      },
    },
  );
  onCleanup(() => peer.close());
  await expect.poll(() => packets).toBe(10);
  await carriesOn();
});
