// Each test fails without one of the adapter's workarounds.
import { Socket } from 'node:dgram';
import dns from 'node:dns';
import { afterEach, expect, test, vi } from 'vitest';
import { RTCDataChannel } from 'werift';
import { connectWerift } from '../../protocol/peer/werift.node.ts';
import { exercise } from '../support/pipe-exercise.ts';
import { rtcPair } from '../support/rtc-pair.ts';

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
