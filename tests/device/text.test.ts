import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { messageLines } from '../../device/screen/colours.ts';
import { detailLines } from '../../device/screen/detail.ts';
import { entryLines } from '../../device/screen/row.ts';
import { clip, overlay, span, wrap } from '../../device/screen/text.ts';
import { decoded, envelope, log, recordsOf } from '../support/dumps.ts';
import { entriesOf } from '../support/entries.ts';

const textOf = (line) => line.map(({ text }) => text).join('');
const piece = fc.constantFrom('a', 'word ', ' ', '日', '😀', '👨‍👩‍👧', 'e\u0301', '\t', '🇯🇵', '\x1b');
const lines = fc.array(
  fc.array(piece, { maxLength: 30 }).map((pieces) => span(pieces.join(''))),
  { maxLength: 4 },
);
const widths = fc.integer({ min: 2, max: 40 });

test('wrapping loses nothing, and neither it nor clipping overflows', () => {
  const property = fc.property(lines, widths, (line, width) => {
    const wrapped = wrap(line, width).map(textOf);
    expect(wrapped.join('')).toBe(textOf(line));
    for (const text of [...wrapped, textOf(clip(line, width))])
      expect(stringWidth(text)).toBeLessThanOrEqual(width);
  });
  fc.assert(property, { seed: 1 });
});

test('confetti moves no text, even where it lands on half a character', () => {
  const over = (column: number) => textOf(overlay([span('a日本')], column, span('*')));
  expect([0, 1, 2, 6].map(over)).toEqual(['*日本', 'a* 本', 'a *本', 'a日本 *']);
});

test.each([
  ['1;31', '1;31'],
  ['38;5;208', '93'],
  ['38;5;244', '90'],
  ['38:2::0:0:200', '34'],
  ['48;2;255;0;0;97', '97;101'],
  ['30', '90'],
  ['31;39;5;8;11', ''],
  ['58;5;31', ''],
])('the colour %s is drawn as "%s"', (given, drawn) => {
  const entry = { message: 'x\ny', styled: `\x1b[${given}mx\ny` };
  expect(messageLines(entry, '', 2)).toEqual([[span('x', drawn)], [span('y', drawn)]]);
});

test("Ray's size and hide() decide how many lines a dump takes in the list, and the detail has all", () => {
  const body = log(Array.from({ length: 20 }, (_, n) => `row ${n}`).join('\n'));
  const dump = (...more) => decoded(recordsOf([envelope('a', body, ...more)]))[0];
  const rows = (entry) => entryLines(entry, { width: 80, source: 3 }).map(textOf);
  const looks = [dump(), dump(['size', { size: 'lg' }]), dump(['size', { size: 'sm' }]), dump(['hide'])];
  expect(looks.map((entry) => rows(entry).length)).toEqual([4, 12, 1, 1]);
  expect(rows(dump()).at(-1)).toMatch(/row 3 +\+16 lines$/);
  expect(detailLines(dump(), 80).map(textOf)).toContain('row 19');
});

test('an entry can be laid out at any width', () => {
  const [entry] = entriesOf(`${JSON.stringify({ msg: '日本語 text', ['k'.repeat(50)]: '値'.repeat(50) })}\n`);
  for (let width = 1; width < 30; width++) {
    expect(entryLines(entry, { width, source: 3 }).length).toBeLessThanOrEqual(4);
    const detail = detailLines(entry, width).map(textOf);
    if (width >= 4) expect(detail.join('').match(/値/g)).toHaveLength(100);
  }
});
