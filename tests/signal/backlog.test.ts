import { expect, test } from 'vitest';
import { Backlog } from '../../signal/backlog.ts';

const MIB = 1024 * 1024;

test('when too much waits in all, the largest holder goes, not the one that came last', () => {
  const backlog = new Backlog();
  const evicted = [];
  const holders = Array.from({ length: 17 }, (_, index) => ({ overflow: () => evicted.push(index) }));
  for (const [index, holder] of holders.entries()) backlog.add(holder, (index === 3 ? 16 : 15) * MIB);
  expect(evicted).toEqual([]);
  const modest = { overflow: () => evicted.push('modest') };
  backlog.add(modest, MIB);
  expect(evicted).toEqual([3]);
  // Its writes fail later, and must not count twice.
  backlog.remove(holders[3], 16 * MIB);
  expect(backlog.total).toBe(241 * MIB);
});
