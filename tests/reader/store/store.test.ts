import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeBatch } from '../../../protocol/stream/batch.ts';
import { StatedList } from '../../../reader/store/stated-list.ts';
import { Store } from '../../../reader/store/store.ts';
import { joinSmall } from '../../../reader/web/engine/join.ts';
import { envelope, log, recordsOf } from '../../support/dumps.ts';

const source = (id) => ({ id, name: id, host: 'h', started: 0, zone: 'UTC', fields: {}, control: false });
const seeded = { seed: 7, numRuns: 200 };

function batchOf(id, first, count, timeOf = (seq) => seq * 2 + (id === 'a' ? 0 : 1)) {
  const records = Array.from({ length: count }, (_, n) => first + n).map((seq) => {
    return { seq, time: timeOf(seq), stream: 'stdout', kind: 'line', text: `${id}${seq}`, cut: 0 };
  });
  return { source: source(id), batch: encodeBatch(records) };
}

function storeOf(batches, { floors = {}, limit = 1000 } = {}) {
  const store = new Store(floors);
  for (const { source, batch } of batches) {
    for (const arrival of store.blocks.add(source, batch)) store.apply(arrival);
    store.commit(limit);
  }
  return Object.assign(store, {
    messages: Array.from(store.list.all, (row) => store.rows.entry(row).message),
  });
}

const ranges = fc.array(
  fc.tuple(fc.constantFrom('a', 'b'), fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 9 })),
  { maxLength: 25 },
);

test('any ranges, in any order, joined or not, give each record once, by the time it was received', () => {
  const check = (parts, floor) => {
    const expected = [];
    for (let seq = 1; seq < 50; seq++) {
      for (const id of seq > floor ? ['a', 'b'] : ['b']) {
        if (parts.some(([of, first, count]) => of === id && seq >= first && seq < first + count))
          expected.push(id + seq);
      }
    }
    const batches = parts.map((part) => batchOf(...part));
    expect(storeOf(batches, { floors: { a: floor } }).messages).toEqual(expected);
    expect(storeOf(joinSmall(batches), { floors: { a: floor } }).messages).toEqual(expected);
  };
  fc.assert(fc.property(ranges, fc.nat(10), check), seeded);
});

test('a source keeps its order even when its clock jumps about', () => {
  const check = (parts, times) => {
    const { messages } = storeOf(parts.map((part) => batchOf(...part, (seq) => times[seq])));
    const numbers = messages.filter((text) => text[0] === 'a').map((text) => Number(text.slice(1)));
    expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
  };
  fc.assert(fc.property(ranges, fc.array(fc.nat(30), { minLength: 50, maxLength: 50 }), check), seeded);
});

test('the oldest batches go first, whichever arrived last', () => {
  const store = storeOf([batchOf('a', 21, 10), batchOf('a', 11, 10), batchOf('a', 1, 10)], { limit: 25 });
  expect([store.messages[0], store.messages.length, store.dropped]).toEqual(['a11', 20, 10]);
});

test('small batches are joined, and a damaged one costs no other', () => {
  const run = [3, 2, 1].map((seq) => batchOf('a', seq, 1));
  expect(joinSmall(run).map(({ batch }) => [batch.first, batch.count])).toEqual([[1, 3]]);
  run[1].batch.data.fill(255, 1);
  expect(joinSmall(run)).toHaveLength(3);
});

test('by stated time, a line without one stays behind the line before, in whatever order batches come', () => {
  const texts = [
    '2026-01-01T00:00:03Z c',
    'after c',
    '2026-01-01T00:00:01Z a',
    'after a',
    '2026-01-01T00:00:09Z d',
  ];
  const store = new Store();
  const list = new StatedList(store);
  for (const index of [3, 4, 1, 0, 2]) {
    // The last is received at the very time that it states.
    const record = {
      seq: index + 1,
      time: Date.UTC(2026, 0, 1, 0, 0, 9),
      stream: 'stdout',
      kind: 'line',
      text: texts[index],
      cut: 0,
    };
    for (const arrival of store.blocks.add(source('a'), encodeBatch([record]))) store.apply(arrival);
    list.learn(store.commit().fresh);
  }
  list.relist(store.list.all);
  expect(Array.from(list.all, (row) => store.rows.entry(row).message)).toEqual([
    'a',
    'after a',
    'c',
    'after c',
    'd',
  ]);
});

test('a dump is not taken for cleared while the decoder loads', async () => {
  const store = new Store();
  const arrivals = store.blocks.add(source('a'), encodeBatch(recordsOf([envelope('u', log('hi'))])));
  expect(store.hasCleared('a:ray:u', 1)).toBe(false);
  await store.prepare(arrivals);
  store.apply(arrivals[0]);
  expect(store.find('a:ray:u')).toBeDefined();
});

test('a dump that was removed counts as cleared, also once its record has been evicted', async () => {
  const store = new Store();
  const [, removal] = recordsOf([envelope('u', log('hi')), envelope('u', ['remove'])]);
  const arrivals = store.blocks.add(source('a'), encodeBatch([removal]));
  await store.prepare(arrivals);
  store.apply(arrivals[0]);
  expect(store.hasCleared('a:ray:u', 1)).toBe(true);
});
