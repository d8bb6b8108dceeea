import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Journal } from '../../../appender/publish/journal.ts';
import { type Batch, lastOf } from '../../../protocol/stream/record.ts';

const shapes = fc.array(
  fc.record({ count: fc.integer({ min: 1, max: 50 }), bytes: fc.integer({ min: 1, max: 3000 }) }),
  {
    minLength: 1,
    maxLength: 80,
    size: 'max',
  },
);

function filled(capacity: number, sizes: { count: number; bytes: number }[]) {
  const journal = new Journal(capacity);
  const all: Batch[] = sizes.map(({ count, bytes }) => {
    const batch = { first: journal.last + 1, count, data: new Uint8Array(bytes) };
    journal.push(batch);
    return batch;
  });
  return { journal, all, held: journal.read(0, Number.POSITIVE_INFINITY) };
}

test('the journal holds the newest batches that fit, and always the last', () => {
  fc.assert(
    fc.property(fc.nat(60_000), shapes, (capacity, sizes) => {
      const { journal, all, held } = filled(capacity, sizes);
      const cost = (batches: Batch[]) => batches.reduce((sum, batch) => sum + batch.data.length + 256, 0);
      expect(held.map(({ first }) => first)).toEqual(all.slice(-held.length).map(({ first }) => first));
      expect(journal.bytesAfter(0)).toBe(cost(held));
      if (held.length > 1) expect(cost(held)).toBeLessThanOrEqual(capacity);
      if (held.length < all.length) expect(cost(all.slice(-held.length - 1))).toBeGreaterThan(capacity);
    }),
    { seed: 5, numRuns: 300 },
  );
});

test('reading on from any cursor, in steps of any size, gives each later batch once', () => {
  fc.assert(
    fc.property(
      fc.nat(60_000),
      shapes,
      fc.nat(2500),
      fc.integer({ min: 1, max: 9000 }),
      (capacity, sizes, cursor, step) => {
        const { journal, held } = filled(capacity, sizes);
        const read: Batch[] = [];
        for (let after = cursor; after < journal.last; after = lastOf(read[read.length - 1]))
          read.push(...journal.read(after, step));
        expect(read.map(({ first }) => first)).toEqual(
          held.filter((batch) => lastOf(batch) > cursor).map(({ first }) => first),
        );
      },
    ),
    { seed: 6, numRuns: 300 },
  );
});
