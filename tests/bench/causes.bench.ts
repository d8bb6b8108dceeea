// Processor time for patterns, a pattern's filter and a comparison, on entries that a store already holds.
// Usage: npm run bench causes [LINES]

import { patternTerm } from '../../reader/filter/write.ts';
import { compare } from '../../reader/store/compare.ts';
import { rowsOf } from '../support/rows.ts';
import { mixedLine, orderLine, textLine } from './lines.ts';

const LINES = Number(process.argv[2] ?? 1_000_000);
const letters = (n: number) =>
  [...(n * 7919).toString(16)].map((digit) => 'bcfhjklmpqrstvwx'[Number.parseInt(digit, 16)]).join('');
const KINDS = {
  orders: orderLine,
  text: textLine,
  mixed: mixedLine,
  'ever new words': (n: number) =>
    `${n % 9 ? 'INFO' : 'ERROR'} session ${letters(n)} was opened in ${n % 99} ms`,
};

function cpuMs(work: () => unknown) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return Math.round((user + system) / 1000);
}

console.table(
  Object.entries(KINDS).map(([kind, line]) => {
    const { rows, all, patterns, select } = rowsOf(Array.from({ length: LINES }, (_, n) => line(n)));
    const [errors, others] = [select('level:error'), select('-level:error')];
    let list = [];
    return {
      kind,
      'patterns ms': cpuMs(() => {
        list = patterns.list(all);
      }),
      patterns: list.length,
      'filter ms': cpuMs(() => select(patternTerm(list[0].pattern))),
      'compare ms': cpuMs(() => compare(rows, patterns, errors, others)),
    };
  }),
);
