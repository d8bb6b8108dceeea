import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ProtocolError } from '../../../protocol/errors.ts';
import { decodeBatch, encodeBatch, readableBy } from '../../../protocol/stream/batch.ts';
import * as browser from '../../../protocol/stream/deflate.browser.ts';
import * as node from '../../../protocol/stream/deflate.node.ts';
import { MAX_RECORD_BYTES } from '../../../protocol/stream/record.ts';
import { utf8Text } from '../../../protocol/stream/utf8-record.ts';
import { batchOf } from '../../support/records.ts';

const packed = (text: string, format = 1) => ({
  first: 1,
  count: 1,
  data: Uint8Array.from([format, ...deflateRawSync(text)]),
});
const columns = (texts: string, { time = 1, records = 1, newlines = 0 } = {}) =>
  packed(`[[[${time},${records}]],[["s",1]],[["line",1]],[[0,1]],[[${newlines},1]]]${texts}`, 2);

test('records come out of a batch as they went in', () => {
  const record = fc.record({
    time: fc.oneof(fc.nat(), fc.constant(7)),
    stream: fc.string(),
    kind: fc.constantFrom('line', 'ray', 'later-kind'),
    text: fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom('\n', '\r', '\ufeff', '\0', 'a') }),
    ),
    cut: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(record, { minLength: 1 }), fc.integer({ min: 1 }), (parts, first) => {
      const records = parts.map((part, index) => ({ ...part, seq: first + index }));
      const batch = encodeBatch(records);
      for (const version of [1, 2]) {
        const sent = readableBy(version, batch);
        expect([sent.data[0], decodeBatch(sent)]).toEqual([version, records]);
      }
    }),
    { seed: 4 },
  );
});

test('half a surrogate pair survives', () => {
  const texts = ['ends in \ud83d', '\ude80 starts'];
  expect(decodeBatch(batchOf(1, texts)).map(({ text }) => text)).toEqual(texts);
});

test('a text that its sender left too long is cut', () => {
  const [{ text, cut }] = decodeBatch(columns(`\n${'x'.repeat(MAX_RECORD_BYTES + 5)}`));
  expect([text.length, cut]).toEqual([MAX_RECORD_BYTES, 5]);
});

test.each([
  ['no text after its columns', columns(''), /fewer lines/],
  ['more newlines than it has', columns('\na\nb', { newlines: 2 ** 50 }), /fewer lines/],
  ['text left over', columns('\na\n'), /more lines/],
  ['a column that is too long', columns('\na', { records: 2 ** 50 }), /but claims 1/],
  ['a column of times that no reader could print', columns('\na', { time: 1e16 }), /malformed batch/],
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
    expect(utf8Text(ours.inflate(theirs.deflate(text), 1e6))).toBe(text);
  });

  test.for([1, 2 ** 18 - 1, 2 ** 18, 2 ** 18 + 1, 3e6])('reads %i bytes that pack small', (length) => {
    const text = 'end'.slice(0, length).padStart(length, 'abc');
    expect(utf8Text(ours.inflate(theirs.deflate(text), 4e6))).toBe(text);
  });

  test('leaves what it gave alone until that is given back', () => {
    const [first, second] = ['one', 'two'].map((text) => ours.inflate(theirs.deflate(text), 100));
    ours.recycle(second);
    expect([first, ours.inflate(theirs.deflate('three'), 100)].map((bytes) => utf8Text(bytes))).toEqual([
      'one',
      'three',
    ]);
  });

  test('refuses data that is cut short', () => {
    expect(() => ours.inflate(theirs.deflate('one two three four').subarray(0, -4), 1e6)).toThrow();
  });

  test('stops at the limit', () => {
    expect(() => ours.inflate(deflateRawSync(Buffer.alloc(5e6)), 1e6)).toThrow(RangeError);
    expect(() => ours.inflate(deflateRawSync(Buffer.alloc(5000)), 1000)).toThrow(RangeError);
  });
});
