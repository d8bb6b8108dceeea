import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { RelayPipe } from '../../protocol/peer/relay.ts';
import { RELAY_WINDOW } from '../../protocol/signaling/messages.ts';
import { Relays } from '../../signal/relays.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const RATE = 100_000;
const FRAME = new Uint8Array(30_000);
const FRAME_CHARS = 40_000;

function relay({ readerReads = true } = {}) {
  const relays = new Relays(RATE);
  const sides = ['reader', 'appender'].map((role) => ({
    info: { role, peerId: role },
    inbox: [],
    pipe: undefined as RelayPipe | undefined,
    send(message, onSent) {
      this.inbox.push(message);
      if (role === 'reader' && !readerReads) return;
      setTimeout(() => this.pipe?.receive(message));
      setTimeout(() => onSent?.());
    },
  }));
  const [reader, appender] = sides;
  const say = (side, message) =>
    relays.handle(side, side === reader ? appender : reader, { pipe: 1, ...message });
  const open = (pipe: number) => {
    say(reader, { type: 'relay_open', pipe });
    for (const side of sides)
      side.pipe = new RelayPipe((message) => say(side, message), { targetPeerId: '', pipe });
  };
  open(1);
  const carried = () => reader.inbox.filter(({ type }) => type === 'relay_data').length * FRAME_CHARS;
  return { relays, reader, appender, say, open, carried };
}

test('a relay carries its rate, after a window and a second of burst', async () => {
  const { appender, carried } = relay();
  for (let count = 0; count < 350; count++) appender.pipe.send(FRAME);
  await vi.advanceTimersByTimeAsync(10_000);
  const early = carried();
  expect(early).toBeLessThan(11 * RATE + RELAY_WINDOW + 2 * FRAME_CHARS);
  await vi.advanceTimersByTimeAsync(100_000);
  expect((carried() - early) / 100 / RATE).toBeCloseTo(1, 1);
});

test('opening it again earns no new window', async () => {
  const { appender, open, carried } = relay();
  for (let pipe = 2; pipe < 12; pipe++) {
    open(pipe);
    for (let count = 0; count < 20; count++) appender.pipe.send(FRAME);
    await vi.advanceTimersByTimeAsync(1000);
  }
  expect(carried()).toBeLessThan(11 * RATE + RELAY_WINDOW + 2 * FRAME_CHARS);
});

test('one window at most waits for a reader that acknowledges without reading', async () => {
  const { reader, appender, say, carried } = relay({ readerReads: false });
  for (let count = 0; count < 100; count++) {
    appender.pipe.send(FRAME);
    say(reader, { type: 'relay_ack' });
    await vi.advanceTimersByTimeAsync(1000);
  }
  expect(Math.abs(carried() - RELAY_WINDOW)).toBeLessThan(FRAME_CHARS);
});

test('a sender that ignores the window loses the relay, and both sides are told why', () => {
  const { relays, reader, appender, say, carried } = relay();
  for (let count = 0; count < 100; count++)
    say(appender, { type: 'relay_data', data: 'A'.repeat(FRAME_CHARS) });
  expect(carried()).toBeLessThan(RELAY_WINDOW + FRAME_CHARS);
  for (const { inbox } of [reader, appender])
    expect(inbox.at(-1)).toMatchObject({
      type: 'relay_close',
      reason: expect.stringMatching(/more than the relay may hold/),
    });
  expect(relays.open).toBe(0);
});

test('small frames do not wait for each other', () => {
  const { reader, appender } = relay();
  for (let count = 0; count < 500; count++) appender.pipe.send(new Uint8Array(100));
  expect(reader.inbox).toHaveLength(500);
});

test('nothing passes on a relay that is not open, and a peer that leaves takes its relays along', () => {
  const { relays, reader, appender, say } = relay();
  expect(say(appender, { type: 'relay_data', pipe: 2, data: 'AAAA' })).toBe(false);
  expect([reader.inbox, relays.open]).toEqual([[], 1]);
  relays.leave(reader);
  relays.leave(appender);
  expect([relays.open, relays.flows.size]).toEqual([0, 0]);
});
