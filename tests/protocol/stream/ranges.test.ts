import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ranges } from '../../../protocol/stream/ranges.ts';

test('ranges behave as the set of their numbers', () => {
  const range = fc.record({ first: fc.integer({ min: 1, max: 60 }), count: fc.integer({ min: 1, max: 8 }) });
  const property = fc.property(fc.array(range), fc.nat(70), (added, seq) => {
    const ranges = new Ranges();
    for (const one of added) ranges.add(one);
    const numbers = new Set(
      added.flatMap(({ first, count }) => Array.from({ length: count }, (_, index) => first + index)),
    );
    expect(ranges.has(seq)).toBe(numbers.has(seq));
    expect(ranges.countThrough(seq)).toBe([...numbers].filter((number) => number <= seq).length);
  });
  fc.assert(property, { seed: 9, numRuns: 1000 });
});
