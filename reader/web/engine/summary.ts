// Counts the listed entries by level, source, field and time.

import { LEVELS } from '../../decode/entry.ts';
import type { Buckets } from '../../store/aggregates.ts';
import type { RowList } from '../../store/row-list.ts';
import type { Row, Rows } from '../../store/rows.ts';
import type { Shape } from '../../store/shapes.ts';
import type { Store } from '../../store/store.ts';
import type { Summary } from './messages.ts';

const MAX_BUCKETS = 120;
const MIN_BUCKETS = 40;
const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((n) => n * unit)),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
];

export function summarize({ rows, list, dropped, blocks }: Store, listed: RowList): Summary {
  const { all } = listed;
  const buckets = bucketsFor(rows, all);
  const cells = new Uint32Array(buckets.length * LEVELS.length);
  const bySource = new Map<string, Summary['bySource'][string]>();
  const shapes = listed.length === list.length ? undefined : new Map<Shape, number>();
  for (let from = 0, to = 0; from < all.length; from = to) {
    // Neighbours mostly share a shape, so the maps are touched once for each run.
    const shape = rows.shapeOf(all[from] as Row) as Shape;
    for (; to < all.length && rows.shapeOf(all[to] as Row) === shape; to++) {
      const bucket = Math.floor((rows.time(all[to] as Row) - buckets.start) / buckets.step);
      (cells[bucket * LEVELS.length + rows.level(all[to] as Row)] as number)++;
    }
    const ofSource = bySource.get(shape.source.id) ?? { count: 0, first: all[from] as Row, last: 0 };
    if (ofSource.count === 0) bySource.set(shape.source.id, ofSource);
    ofSource.count += to - from;
    ofSource.last = all[to - 1] as Row;
    shapes?.set(shape, (shapes.get(shape) ?? 0) + to - from);
  }
  const counts = Array.from({ length: buckets.length }, (_, bucket) =>
    LEVELS.map((_name, level) => cells[bucket * LEVELS.length + level] as number),
  );
  const allFields = rows.shapes.list();
  return {
    matched: all.length,
    levels: LEVELS.map((_name, level) => counts.reduce((sum, bucket) => sum + (bucket[level] as number), 0)),
    bySource: Object.fromEntries(bySource),
    fields: shapes ? rows.shapes.list(shapes) : allFields,
    allFields,
    histogram: { ...buckets, counts },
    dropped,
    cleared: blocks.cleared,
  };
}

function bucketsFor(rows: Rows, listed: Int32Array): Buckets {
  let first = listed.length > 0 ? rows.time(listed[0] as Row) : 0;
  let last = first;
  for (let at = 0; at < listed.length; at++) {
    const time = rows.time(listed[at] as Row);
    if (time < first) first = time;
    if (time > last) last = time;
  }
  const least = (last - first + 1) / MAX_BUCKETS;
  const step = STEPS.find((one) => one >= least) ?? Math.ceil(least / DAY) * DAY;
  const start = Math.floor(first / step) * step;
  return { start, step, length: Math.max(MIN_BUCKETS, Math.floor((last - start) / step) + 1) };
}
