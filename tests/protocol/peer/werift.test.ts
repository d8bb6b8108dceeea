// Each test fails without one of the adapter's workarounds.
import { createSocket, Socket } from 'node:dgram';
import dns from 'node:dns';
import { once } from 'node:events';
import { afterEach, expect, test, vi } from 'vitest';
import { RTCDataChannel, RTCDtlsTransport } from 'werift';
import { connectWerift } from '../../../protocol/peer/webrtc/werift.node.ts';
import { exercise } from '../../support/pipe-exercise.ts';
import { rtcPair } from '../../support/rtc-pair.ts';

afterEach(() => void vi.restoreAllMocks());

test('with no STUN server given, none is asked', async () => {
  const spies = [
    vi.spyOn(Socket.prototype, 'send'),
    vi.spyOn(dns, 'lookup'),
    vi.spyOn(dns.promises, 'lookup'),
  ];
  for (const pipe of await rtcPair(connectWerift)) pipe.close();
  const addressed = spies
    .flatMap((spy) => spy.mock.calls.flat())
    .filter((argument) => typeof argument === 'string');
  expect(addressed.length).toBeGreaterThan(0);
  expect(addressed.filter((address) => /[g-z]/.test(address))).toEqual([]);
});

test('no DTLS record number is used twice', async () => {
  const send = vi.spyOn(Socket.prototype, 'send');
  await exercise(await rtcPair(connectWerift));
  const records = new Map<string, Set<number>>();
  send.mock.calls.forEach(([packet], call) => {
    // Content type, version, then epoch and number.
    if (!Buffer.isBuffer(packet) || packet[0] < 20 || packet[0] > 23 || packet.readUInt16BE(3) !== 1) return;
    const key = `${send.mock.contexts.indexOf(send.mock.contexts[call])} ${packet.readUIntBE(5, 6)}`;
    records.set(key, (records.get(key) ?? new Set()).add(packet[0]));
  });
  expect(records.size).toBeGreaterThan(1000);
  expect([...records].filter(([, types]) => types.size > 1)).toEqual([]);
});

// Each handshake message travels alone, and there are 13 of them.
test.for(Array.from({ length: 13 }, (_, index) => index))(
  'a channel opens and carries data though DTLS handshake packet %i is lost',
  async (lost) => {
    const { send } = Socket.prototype;
    let seen = 0;
    vi.spyOn(Socket.prototype, 'send').mockImplementation(function (packet, ...rest) {
      if (packet[0] === 22 && seen++ === lost) return rest.at(-1)();
      send.call(this, packet, ...rest);
    });
    const [near, far] = await rtcPair(connectWerift);
    far.onMessage = (data) => far.send(data);
    const echo = new Promise((resolve) => {
      near.onMessage = resolve;
    });
    near.send(Buffer.from('hello'));
    expect(String(await echo)).toBe('hello');
    await expect.poll(() => seen).toBeGreaterThan(13);
    for (const pipe of [near, far]) pipe.close();
  },
);

test('the DTLS hello leaves in the turn in which the path is found', async () => {
  const { start } = RTCDtlsTransport.prototype;
  const flights = {};
  vi.spyOn(RTCDtlsTransport.prototype, 'start').mockImplementation(function () {
    setImmediate(() => {
      flights[this.role] = this.dtls.dtls.flight;
    });
    return start.call(this);
  });
  for (const pipe of await rtcPair(connectWerift)) pipe.close();
  expect(flights.client).toBeGreaterThan(0);
});

test('werift is never handed a long queue', async () => {
  let deepest = 0;
  const send = RTCDataChannel.prototype.send;
  vi.spyOn(RTCDataChannel.prototype, 'send').mockImplementation(function (data) {
    send.call(this, data);
    deepest = Math.max(deepest, this.bufferedAmount);
  });
  await exercise(await rtcPair(connectWerift));
  expect(deepest).toBeGreaterThan(0);
  expect(deepest).toBeLessThan(64 * 1024);
});

test('what arrived is not counted as in flight after a timeout', async () => {
  const [near, far] = await rtcPair(connectWerift);
  const association = near.channel.sctp.sctp;
  const sendChunk = association.sendChunk.bind(association);
  let received = 0;
  far.onMessage = () => received++;
  for (let count = 0; count < 3; count++) near.send(new Uint8Array(60_000));
  await expect.poll(() => [received, association.sentQueue.length]).toEqual([3, 0]);

  // Two holes, which stay open until the sender times out.
  const holes = [0, 4].map((offset) => (association.localTsn + offset) % 2 ** 32);
  let timedOut = false;
  association.sendChunk = async (chunk) => {
    timedOut ||= association.cwnd === 1200;
    if (timedOut || !holes.includes(chunk.tsn)) await sendChunk(chunk);
  };
  near.send(new Uint8Array(12_000));
  await expect.poll(() => [received, association.sentQueue.length]).toEqual([4, 0]);
  expect([timedOut, association.flightSize]).toEqual([true, 0]);
  for (const pipe of [near, far]) pipe.close();
});

test('the packets of a long run share acknowledgements, and the last is acknowledged too', async () => {
  const [near, far] = await rtcPair(connectWerift);
  const association = near.channel.sctp.sctp;
  const acknowledgements = vi.spyOn(association, 'receiveSackChunk');
  let received = 0;
  far.onMessage = () => received++;
  // Fifty packets each.
  for (let count = 0; count < 60; count++) near.send(new Uint8Array(60_000));
  await expect.poll(() => [received, association.sentQueue.length]).toEqual([60, 0]);
  expect(acknowledgements.mock.calls.length).toBeLessThan(2000);
  for (const pipe of [near, far]) pipe.close();
});

test('the socket holds more than the default while its reader is busy', async () => {
  const send = vi.spyOn(Socket.prototype, 'send');
  const pipes = await rtcPair(connectWerift);
  const plain = createSocket('udp4').bind(0, '127.0.0.1');
  await once(plain, 'listening');
  expect(send.mock.contexts.at(-1).getRecvBufferSize()).toBeGreaterThan(plain.getRecvBufferSize());
  for (const one of [...pipes, plain]) one.close();
});

test("a message of 256 KiB arrives, as OpenPull's client makes of a burst", async () => {
  const [near, far] = await rtcPair(connectWerift);
  const arrived = new Promise((resolve) => {
    far.onMessage = (data) => resolve(data.length);
    near.onClose = resolve;
  });
  near.send(new Uint8Array(256 * 1024));
  expect(await arrived).toBe(256 * 1024);
  for (const pipe of [near, far]) pipe.close();
});

test.each([
  ['a message that never ends', 1200, 1],
  ['a message of endless empty parts', 0, 1],
  ['unfinished messages on ever more streams', 1, 1000],
])('%s costs the sender its link', async (_, bytes, streams) => {
  const [near, far] = await rtcPair(connectWerift);
  const association = far.channel.sctp.sctp;
  const reasons = [];
  far.onClose = (reason) => reasons.push(reason);
  for (let count = 0; count < 20_000 && reasons.length === 0; count++) {
    const tsn = (association.lastReceivedTsn + 1) % 2 ** 32;
    association.receiveDataChunk({ tsn, flags: 0, streamId: count % streams, userData: Buffer.alloc(bytes) });
  }
  expect(reasons).toEqual([expect.stringContaining('unfinished')]);
  for (const pipe of [near, far]) pipe.close();
});

test('only so much is kept ahead of a lost packet, and the link goes on', async () => {
  const [near, far] = await rtcPair(connectWerift);
  const association = far.channel.sctp.sctp;
  for (let count = 0; count < 1000; count++) {
    const tsn = (association.lastReceivedTsn + 1000 + count) % 2 ** 32;
    association.receiveDataChunk({ tsn, flags: 0, streamId: 9, userData: Buffer.alloc(16_000) });
  }
  expect(association.inboundStreams[9].reassembly.length).toBeLessThan(200);
  const arrived = new Promise((resolve) => {
    far.onMessage = resolve;
  });
  near.send(Buffer.from('hello'));
  expect(String(await arrived)).toBe('hello');
  for (const pipe of [near, far]) pipe.close();
});
