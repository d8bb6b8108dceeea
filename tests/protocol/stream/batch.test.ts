import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ProtocolError } from '../../../protocol/errors.ts';
import { decodeBatch, encodeBatch } from '../../../protocol/stream/batch.ts';
import * as browser from '../../../protocol/stream/deflate.browser.ts';
import * as node from '../../../protocol/stream/deflate.node.ts';
import { batchOf } from '../../support/records.ts';

const packed = (json: string) => ({
  first: 1,
  count: 1,
  data: Uint8Array.from([1, ...deflateRawSync(json)]),
});

test('records come out of a batch as they went in', () => {
  const record = fc.record({
    time: fc.nat(),
    stream: fc.string(),
    kind: fc.constantFrom('line', 'ray', 'later-kind'),
    text: fc.string({ unit: 'binary' }),
    cut: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(record, { minLength: 1 }), fc.integer({ min: 1 }), (parts, first) => {
      const records = parts.map((part, index) => ({ ...part, seq: first + index }));
      expect(decodeBatch(encodeBatch(records))).toEqual(records);
    }),
    { seed: 4 },
  );
});

test.each([
  ['a wrong count', { ...batchOf(1, ['a']), count: 2 }, /holds 1 records but claims 2/],
  ['a later format', { first: 1, count: 1, data: Uint8Array.of(9) }, /format 9 is unknown/],
  [
    'bytes that are not deflate',
    { first: 1, count: 1, data: Uint8Array.of(1, 255, 255) },
    /does not decompress/,
  ],
  ['text that is not JSON', packed('[['), /not JSON/],
  ['a time that no reader could print', packed('[[1e16,"s","line","a",0]]'), /malformed batch/],
])('a batch with %s is refused', (_name, batch, message) => {
  expect(() => decodeBatch(batch)).toThrow(message);
  expect(() => decodeBatch(batch)).toThrow(ProtocolError);
});

describe.each([
  ['Node', node, browser],
  ['a browser', browser, node],
])('inflating in %s', (_name, ours, theirs) => {
  test('reads what the other side deflated', () => {
    const text = Array.from({ length: 50_000 }, (_, index) => `é${index * 7919}`).join();
    expect(ours.inflate(theirs.deflate(text), 1e6)).toBe(text);
  });

  test.for([1, 2 ** 20 - 1, 2 ** 20, 2 ** 20 + 1, 3e6])('reads %i bytes that pack small', (length) => {
    const text = 'end'.slice(0, length).padStart(length, 'abc');
    expect(ours.inflate(theirs.deflate(text), 4e6)).toBe(text);
  });

  test('refuses data that is cut short', () => {
    expect(() => ours.inflate(theirs.deflate('one two three four').subarray(0, -4), 1e6)).toThrow();
  });

  test('stops at the limit', () => {
    expect(() => ours.inflate(deflateRawSync(Buffer.alloc(5e6)), 1e6)).toThrow(RangeError);
    expect(() => ours.inflate(deflateRawSync(Buffer.alloc(5000)), 1000)).toThrow(RangeError);
  });
});
