import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ProtocolError } from '../../../protocol/errors.ts';
import { FrameReader, FrameWriter } from '../../../protocol/link/frames.ts';

const KEY = new Uint8Array(32).fill(7);
const seeded = { seed: 3, numRuns: 200 };
const payloads = fc.array(
  fc
    .tuple(fc.nat(6000), fc.nat(255))
    .map(([size, salt]) => new Uint8Array(size).map((_, index) => index + salt)),
  { minLength: 2, maxLength: 6 },
);

function framesOf(messages: Uint8Array[], frameBytes = 1500) {
  const writer = new FrameWriter(KEY, frameBytes);
  return messages.flatMap((message) => writer.message(message));
}

function readAll(frames: Uint8Array[], limit = 10_000) {
  const reader = new FrameReader(KEY, limit);
  return frames
    .map((frame) => reader.read(frame))
    .flatMap(({ kind, payload }) => (kind === 'message' ? [payload] : []));
}

test('messages of any size come out as they went in, in frames no larger than allowed', () => {
  fc.assert(
    fc.property(payloads, fc.integer({ min: 1100, max: 4000 }), (messages, frameBytes) => {
      const frames = framesOf(messages, frameBytes);
      expect(Math.max(...frames.map((frame) => frame.length))).toBeLessThanOrEqual(frameBytes);
      expect(readAll(frames).map((bytes) => bytes.join())).toEqual(messages.map((bytes) => bytes.join()));
    }),
    seeded,
  );
});

const DAMAGES: Record<string, (frames: Uint8Array[], at: number, bit: number) => void> = {
  changed(frames, at, bit) {
    frames[at][(bit >> 3) % frames[at].length] ^= 1 << (bit & 7);
  },
  repeated: (frames, at) => frames.splice(at, 0, frames[at]),
  reordered: (frames, at) => frames.splice(at, 2, frames[at + 1], frames[at]),
  missing: (frames, at) => frames.splice(at, 1),
  shortened: (frames, at, bytes) => frames.splice(at, 1, frames[at].subarray(0, bytes % frames[at].length)),
};

test.each(Object.keys(DAMAGES))('a %s frame does not open', (name) => {
  fc.assert(
    fc.property(payloads, fc.nat(), fc.nat(), (messages, at, detail) => {
      const frames = framesOf(messages);
      DAMAGES[name](frames, at % (frames.length - 1), detail);
      expect(() => readAll(frames)).toThrow(ProtocolError);
    }),
    seeded,
  );
});

test('reassembly is bounded, in bytes and in parts', () => {
  expect(readAll(framesOf([new Uint8Array(5000)]), 5000)).toHaveLength(1);
  expect(() => readAll(framesOf([new Uint8Array(5001)]), 5000)).toThrow(/over 5000 bytes/);
  expect(() => readAll([new FrameWriter(KEY, 1500).frame('part')])).toThrow(/too fine/);
});
