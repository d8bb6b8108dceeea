import { expect, test } from 'vitest';
import { groups, series, topValues } from '../../../reader/store/aggregates.ts';
import { Rows } from '../../../reader/store/rows.ts';
import { lineRecords } from '../../support/json-lines.ts';
import { sourceInfo } from '../../support/records.ts';

test('values are counted exactly, however many there are, and ties go by their text', () => {
  const rows = new Rows();
  const lines = Array.from({ length: 30_000 }, (_, n) =>
    JSON.stringify({ level: n % 3 ? 30 : 50, time: 1e12 + n, id: `u${n % 9999}`, ms: n }),
  );
  const listed = Int32Array.from(lineRecords([...lines, 'no fields']), (record) =>
    rows.addLine(sourceInfo('s'), record, 0),
  );
  expect(topValues(rows, listed, 'id').slice(0, 4)).toEqual([
    { value: 'u0', count: 4 },
    { value: 'u1', count: 4 },
    { value: 'u2', count: 4 },
    { value: 'u10', count: 3 },
  ]);
  expect(topValues(rows, listed, 'id', 'U999').map(({ value }) => value)).toEqual([
    'u999',
    ...Array.from({ length: 9 }, (_, n) => `u999${n}`),
  ]);
  const { top, total } = groups(rows, listed, 'id', 'errors');
  expect([total, top[0]]).toMatchObject([
    9999,
    { value: 'u0', count: 4, errors: 4, first: 1e12, duration: 29_997 },
  ]);
  expect(series(rows, listed, 'ms', { start: 1e12, step: 20_000, length: 2 })).toMatchObject([
    { bucket: 0, min: 0, mean: 9999.5, max: 19_999 },
    { bucket: 1, min: 20_000, mean: 24_999.5, max: 29_999 },
  ]);
});
