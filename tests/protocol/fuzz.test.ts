// Whatever comes from outside, each decoder gives a value or a ProtocolError, and nothing else.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deflate } from '#deflate';
import { ProtocolError } from '../../protocol/errors.ts';
import { FrameReader, FrameWriter } from '../../protocol/link/frames.ts';
import { startHandshake } from '../../protocol/link/handshake.ts';
import { RelayPipe } from '../../protocol/peer/relay.ts';
import { prove } from '../../protocol/session/proof.ts';
import { parseIceUrl } from '../../protocol/signaling/ice-url.ts';
import { parsePeerMessage, parseServerMessage } from '../../protocol/signaling/messages.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import {
  decodeAppenderMessage,
  decodeReaderMessage,
  encodeMessage,
  headOf,
} from '../../protocol/stream/messages.ts';
import { damagedBytes, damagedJson } from '../support/damage.ts';
import { MemoryPipe, sealedEnd, someCredentials } from '../support/memory-pipe.ts';
import { batchOf, sourceInfo } from '../support/records.ts';

const who = someCredentials();
const batch = batchOf(1, ['one', 'two']);
const key = new Uint8Array(32).fill(7);
const line = (json: string) => Buffer.from(`${json}\n`);
const hello = startHandshake(who.appender).hello;

const DECODERS: Record<string, [fc.Arbitrary<unknown>, (input) => unknown]> = {
  "a peer's signaling": [
    damagedJson(
      prove(who.reader, { nonce: 'n', timestamp: 1 }),
      { type: 'webrtc_offer', targetPeerId: 'a', attempt: 1, offer: { type: 'offer', sdp: 'v=0' } },
      { type: 'relay_data', targetPeerId: 'a', pipe: 1, data: 'AAAA' },
    ),
    parsePeerMessage,
  ],
  "a server's signaling": [
    damagedJson(
      { type: 'auth_success', peerId: 'a', iceServers: [{ urls: 'stun:example.test' }], relay: true },
      { type: 'peer_list', peers: [{ peerId: 'a', role: 'reader' }] },
      { type: 'webrtc_ice_candidate', fromPeerId: 'a', candidate: { candidate: '', sdpMid: '0' } },
    ),
    parseServerMessage,
  ],
  'a hello': [damagedJson(JSON.parse(hello)), (text) => startHandshake(who.reader).accept(text)],
  'a frame': [
    damagedBytes(new FrameWriter(key, 4096).frame('message', batch.data)),
    (bytes) => new FrameReader(key, 4096).read(bytes),
  ],
  "an appender's message": [
    fc.oneof(
      damagedBytes(encodeMessage({ type: 'batches', feed: 1, batches: [headOf(batch)] }, [batch])),
      damagedJson(
        { type: 'source', source: sourceInfo('a', { fields: { env: 'dev' } }) },
        { type: 'batches', feed: 1, batches: [[1, 2, 3]] },
        { type: 'end', feed: 1, last: 2, exit: { code: 0, signal: null } },
      ).map(line),
    ),
    decodeAppenderMessage,
  ],
  "a reader's message": [
    damagedJson(
      { type: 'subscribe', feed: 1, source: 'a', after: 0 },
      { type: 'ack', feed: 1, through: 2, credit: 3 },
    ).map(line),
    decodeReaderMessage,
  ],
  'a batch': [
    fc.oneof(
      damagedBytes(batch.data),
      damagedJson([
        [1, 'stdout', 'line', 'one', 0],
        [2, 'stdout', 'line', 'two', 0],
      ]).map((json) => Uint8Array.of(1, ...deflate(json))),
      damagedJson([[[1, 2]], [['stdout', 2]], [['line', 2]], [[0, 2]], [[0, 2]]]).map((json) =>
        Uint8Array.of(2, ...deflate(`${json}\none\ntwo`)),
      ),
    ),
    (data) => decodeBatch({ ...batch, data }),
  ],
};

test.each(Object.keys(DECODERS))('%s', (name) => {
  const [input, decode] = DECODERS[name];
  const outcomes = new Set<string>();
  const property = fc.property(input, (value) => {
    try {
      decode(value);
      outcomes.add('taken');
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      outcomes.add('refused');
    }
  });
  fc.assert(property, { seed: 8, numRuns: name === 'a hello' ? 300 : 1500 });
  expect([...outcomes].sort()).toEqual(['refused', 'taken']);
});

test('a handshake fed anything but a sound proof ends as a fault, without a link', () => {
  const proof = JSON.parse(startHandshake(who.appender).accept(startHandshake(who.reader).hello).proof);
  const property = fc.property(damagedJson(proof), (text) => {
    const end = sealedEnd(new MemoryPipe(), who.reader, 'someone');
    for (const message of [hello, text]) end.pipe.deliver(Buffer.from(message));
    expect([end.link, end.ended?.cause]).toEqual([undefined, 'fault']);
  });
  fc.assert(property, { seed: 8, numRuns: 60 });
});

test('a relay frame is delivered as it was encoded, or ends the pipe', () => {
  const property = fc.property(fc.oneof(fc.base64String(), fc.string()), (data) => {
    const events = [];
    const pipe = new RelayPipe(() => {}, { targetPeerId: 'a', pipe: 1 });
    pipe.onMessage = (bytes) => events.push(Buffer.from(bytes));
    pipe.onClose = () => events.push('closed');
    pipe.receive({ type: 'relay_data', fromPeerId: 'a', pipe: 1, data });
    expect([[Buffer.from(data, 'base64')], ['closed']]).toContainEqual(events);
  });
  fc.assert(property, { seed: 8, numRuns: 500 });
});

test('an ICE address has a host and a real port, or is refused', () => {
  const parts = [
    'stun:',
    'turn:',
    'turns:',
    'host',
    '[::1]',
    ':',
    '0',
    '3478',
    '99999',
    '?transport=',
    'tcp',
    'udp',
    '/',
    '@',
  ];
  const urls = fc
    .sample(fc.array(fc.constantFrom(...parts), { maxLength: 6 }), { seed: 8, numRuns: 20_000 })
    .map((chosen) => `turn:${chosen.join('')}`);
  const parsed = urls.flatMap((url) => parseIceUrl(url) ?? []);
  expect(parsed.filter(({ host, port }) => !/^[\w:]+$/.test(host) || port < 1 || port > 65535)).toEqual([]);
  expect(parsed.map(({ host }) => host)).toEqual(expect.arrayContaining(['host', '::1']));
  expect(parsed.length).toBeLessThan(urls.length);
  expect(['turn:host:0', 'turn:host:99999', 'turn:host:65535'].map((url) => parseIceUrl(url)?.port)).toEqual([
    undefined,
    undefined,
    65535,
  ]);
});
