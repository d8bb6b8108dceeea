import { expect, test } from 'vitest';
import { linesOf } from '../../../reader/sync/openpull/lines.ts';
import { lineDigest, Repeats } from '../../../reader/sync/openpull/repeats.ts';

/** Each burst is its time in seconds and one letter a line. */
function kept(bursts: [number, string][], repeats = new Repeats()) {
  const feed = ([seconds, letters]: [number, string]) => [
    ...[...letters].flatMap((letter) => repeats.push(letter, seconds * 1000)),
    ...repeats.release(seconds * 1000),
  ];
  return bursts.flatMap(feed).join('');
}

test.each<[string, [number, string][], string]>([
  ['the backlog, sent twice', [[0, 'abcabcd']], 'abcd'],
  [
    'a repeat for another reader',
    [
      [0, 'ab'],
      [5, 'c'],
      [9, 'abcd'],
    ],
    'abcd',
  ],
  [
    'a repeat whose start has expired',
    [
      [0, 'ab'],
      [40, 'cd'],
      [65, 'cde'],
    ],
    'abcde',
  ],
  [
    'a repeat with doubles in it',
    [
      [0, 'abbc'],
      [5, 'abbc'],
    ],
    'abbc',
  ],
  ["a program's own doubles", [[0, 'abbb']], 'abbb'],
  [
    'an old line said again',
    [
      [0, 'abc'],
      [5, 'abx'],
      [9, 'b'],
    ],
    'abcabxb',
  ],
])('%s', (_name, bursts, expected) => {
  expect(kept(bursts)).toBe(expected);
});

test('after a reload, it goes on after the last line taken, or takes all if that has expired', () => {
  expect(
    kept(
      [
        [0, 'abcd'],
        [5, 'abcd'],
      ],
      new Repeats(lineDigest('b')),
    ),
  ).toBe('cd');
  expect(kept([[0, 'cd']], new Repeats(lineDigest('b')))).toBe('cd');
});

test('a chunk of several lines becomes one record each, with traces kept whole', () => {
  const chunk = { type: 'info', message: '{"msg":"a"}\nplain\nError: x\n    at f', timestamp: 't' };
  expect(linesOf(JSON.stringify(chunk)).map((line) => JSON.parse(line))).toEqual([
    { msg: 'a' },
    { ...chunk, message: 'plain' },
    { ...chunk, message: 'Error: x\n    at f' },
  ]);
  expect(linesOf('not JSON')).toEqual(['not JSON']);
});
