// Two outputs that flood one screen do not cut into each other's lines.
import { expect, test } from 'vitest';
import { Interleaver } from '../../../../appender/inputs/command/interleaver.ts';

type Read = [source: string, text: string];
const FLOOD = 'line\n'.repeat(800);

function screenAfter(...rounds: [Read, Read][]): string {
  const interleaver = new Interleaver<string>();
  return rounds
    .flatMap(([[a, first], [b, second]]) =>
      interleaver.order([a, Buffer.from(first)], [b, Buffer.from(second)]),
    )
    .map(([, bytes]) => bytes.toString())
    .join('');
}

test('the other output comes before a line that a full terminal has cut', () => {
  const screen = screenAfter(
    [
      ['out', `${FLOOD}be`],
      ['err', 'error\n'],
    ],
    [
      ['out', 'gun\n'],
      ['err', ''],
    ],
  );
  expect(screen).toBe(`${FLOOD}error\nbegun\n`);
});

test('a line that is begun on the screen is finished first', () => {
  const screen = screenAfter(
    [
      ['out', `${FLOOD}be`],
      ['err', ''],
    ],
    [
      ['err', 'error\n'],
      ['out', 'gun\n'],
    ],
  );
  expect(screen).toBe(`${FLOOD}begun\nerror\n`);
});

test('outside a flood, an unfinished line keeps its place', () => {
  expect(
    screenAfter([
      ['out', 'one\nWorking: '],
      ['err', 'failed\n'],
    ]),
  ).toBe('one\nWorking: failed\n');
});
