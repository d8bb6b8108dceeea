import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lineEntry } from '../../../reader/decode/parse/line.ts';
import { Scanner } from '../../../reader/decode/shaped/scanner.ts';
import { jsonLine } from '../../../reader/format/json-line.ts';
import { ShapedJsonLines } from '../../../reader/format/shaped-json-line.ts';
import { lineRecords, linesOfOneShape } from '../../support/json-lines.ts';
import { sourceInfo } from '../../support/records.ts';

test('the fast path prints what the general parser does, byte for byte, or leaves the line to it', () => {
  const counts = { fast: 0, general: 0 };
  const sources = [
    sourceInfo('a'),
    sourceInfo('b', { zone: 'Asia/Tokyo', fields: { n: 'own', 3: 'x', traceId: 't"' } }),
  ];
  const check = (shapes: string[][]) => {
    const shaped = new ShapedJsonLines();
    for (const record of lineRecords(shapes.flat())) {
      for (const source of sources) {
        const line = shaped.line(source, record);
        counts[line === undefined ? 'general' : 'fast']++;
        if (line !== undefined) expect(line, record.text).toBe(jsonLine(lineEntry(source, record)));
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
