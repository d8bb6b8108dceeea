// Counts the listed entries by level, source, field and time.
import { LEVELS } from '../../decode/entry.ts';
import type { Shape } from './fields.ts';
import type { Buckets, Summary } from './messages.ts';
import type { Row } from './row.ts';
import type { Store } from './store.ts';

const MAX_BUCKETS = 120;
const MIN_BUCKETS = 40;
const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((n) => n * unit)),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
];

export function summarize(store: Store, list: readonly Row[]): Summary {
  const buckets = bucketsFor(list);
  const counts = Array.from({ length: buckets.length }, () => LEVELS.map(() => 0));
  const levels = LEVELS.map(() => 0);
  const bySource = new Map<string, Summary['bySource'][string]>();
  const shapes = list === store.rows ? undefined : new Map<Shape, number>();
  for (let from = 0, to = 0; from < list.length; from = to) {
    // Neighbours mostly share a source and a shape, so the maps are touched once for each run.
    const { block, shape } = list[from] as Row;
    for (let row = list[to]; row?.block === block && row.shape === shape; row = list[++to]) {
      const bucket = counts[Math.floor((row.time - buckets.start) / buckets.step)] as number[];
      (bucket[row.level] as number)++;
      (levels[row.level] as number)++;
    }
    const { count = 0, first = (list[from] as Row).id } = bySource.get(block.source.id) ?? {};
    bySource.set(block.source.id, { count: count + to - from, first, last: (list[to - 1] as Row).id });
    shapes?.set(shape, (shapes.get(shape) ?? 0) + to - from);
  }
  const allFields = store.fields.list();
  return {
    matched: list.length,
    levels,
    bySource: Object.fromEntries(bySource),
    fields: shapes ? store.fields.list(shapes) : allFields,
    allFields,
    histogram: { ...buckets, counts },
    dropped: store.dropped,
    cleared: store.blocks.cleared,
  };
}

function bucketsFor(list: readonly Row[]): Buckets {
  let first = list[0]?.time ?? 0;
  let last = first;
  for (const { time } of list) {
    if (time < first) first = time;
    if (time > last) last = time;
  }
  const least = (last - first + 1) / MAX_BUCKETS;
  const step = STEPS.find((one) => one >= least) ?? Math.ceil(least / DAY) * DAY;
  const start = Math.floor(first / step) * step;
  return { start, step, length: Math.max(MIN_BUCKETS, Math.floor((last - start) / step) + 1) };
}
