import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  hasControls,
  lastDrawn,
  sliceColoured,
  stripEscapes,
} from '../../../../reader/decode/parse/escapes.ts';

test.each([
  ['\x1b[1;31mred\x1b[0m', 'red'],
  ['\x1b]0;title\x07a\x1b]8;;http://x\x1b\\link\x1b]8;;\x1b\\', 'alink'],
  ['\x1b[?25l\x1b[2J\x1b(Ba\x00\x07\x9b2Jb', 'ab'],
  ['\x1b]never ended', 'never ended'],
  ['a\tb\nc\x1b', 'a\tb\nc'],
])('strips %j', (text, plain) => expect(stripEscapes(text)).toBe(plain));

test('can keep colours and nothing else', () => {
  expect(stripEscapes('\x1b[2K\x1b[31ma\x1b[>4;2m\x1b[0m', { keepColours: true })).toBe('\x1b[31ma\x1b[0m');
});

test('no control character survives, and keeping colours changes no text', () => {
  const piece = fc.constantFrom('\x1b', '[', ']', '31', 'm', '\x07', '\x9b', '\\', 'a', '\r', '\x1b[0m');
  fc.assert(
    fc.property(fc.string({ unit: piece }), (text) => {
      expect(hasControls(stripEscapes(text))).toBe(false);
      expect(stripEscapes(stripEscapes(text, { keepColours: true }))).toBe(stripEscapes(text));
    }),
    { seed: 2, numRuns: 1000 },
  );
});

test('a line drawn over keeps its last state', () => {
  expect(lastDrawn('1%\r99%\r\x1b[K\na\x1b[1Gb')).toBe('99%\nb');
});

test('a slice keeps the colours that reach it', () => {
  expect(sliceColoured('\x1b[31mERROR\x1b[0m \x1b[1mdisk full\x1b[0m', 6, 10)).toBe('\x1b[1mdisk');
});
