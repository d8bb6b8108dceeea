import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeBatch, openBatch } from '../../../protocol/stream/batch.ts';
import { Utf8Record } from '../../../protocol/stream/utf8-record.ts';
import { lineEntry } from '../../../reader/decode/parse/line.ts';
import { Scanner } from '../../../reader/decode/shaped/scanner.ts';
import { ByteWriter } from '../../../reader/format/byte-writer.ts';
import { jsonLine } from '../../../reader/format/json-line.ts';
import { ShapedJsonLines } from '../../../reader/format/shaped-json-line.ts';
import { harmlessJson } from '../../../reader/format/terminal-text.ts';
import { lineRecords, linesOfOneShape } from '../../support/json-lines.ts';
import { sourceInfo } from '../../support/records.ts';

test('the fast path prints what the general parser does, byte for byte, or leaves the line to it', () => {
  const counts = { fast: 0, general: 0 };
  const sources = [
    sourceInfo('a'),
    sourceInfo('b', { zone: 'Asia/Tokyo', fields: { n: 'own', 3: 'x', traceId: 't"\x9b' } }),
  ];
  const check = (shapes: string[][]) => {
    const out = new ByteWriter();
    const shaped = new ShapedJsonLines(out);
    const plain = lineRecords(shapes.flat());
    // As strings, and as the bytes of a batch.
    const whole = plain.filter(({ text }) => text.isWellFormed());
    for (const record of [...plain, ...(whole.length > 0 ? openBatch(encodeBatch(whole)).records : [])]) {
      for (const source of sources) {
        const isFast = shaped.write(source, record);
        counts[isFast ? 'fast' : 'general']++;
        const expected = isFast ? `${harmlessJson(jsonLine(lineEntry(source, record)))}\n` : '';
        expect(Buffer.from(out.take()).toString('latin1'), record.text).toBe(
          Buffer.from(expected).toString('latin1'),
        );
      }
    }
  };
  fc.assert(fc.property(fc.array(linesOfOneShape, { maxLength: 4 }), check), { seed: 15, numRuns: 1000 });
  expect(Math.min(counts.fast, counts.general)).toBeGreaterThan(10_000);
});

test('lines whose keys never repeat are not all learnt, and leave room for one that does', () => {
  const scanner = new Scanner();
  const source = sourceInfo('a');
  const endless = lineRecords(Array.from({ length: 20_000 }, (_, n) => `{"level":30,"key${n}":1}`));
  expect(endless.filter((record) => scanner.scan(source, record)).length).toBeLessThan(1500);
  const usual = lineRecords(Array(200).fill('{"msg":"a","level":30}'));
  expect(usual.map((record) => scanner.scan(source, record)).at(-1)).toBeDefined();
});

test('bytes that are not UTF-8 leave the fast path', () => {
  const scanner = new Scanner();
  const scans = (inside: number[]) => {
    const bytes = Buffer.concat([Buffer.from('{"msg":"'), Buffer.from(inside), Buffer.from('"}')]);
    return !!scanner.scan(sourceInfo('a'), new Utf8Record(1, 0, 'stdout', 'line', 0, bytes, 0, bytes.length));
  };
  expect([[0xc3, 0xa9], [0xc3], [0xa9], [0xc0, 0xa2], [0xed, 0xa0, 0x80]].map(scans)).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
});
