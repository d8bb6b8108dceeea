// What facets, charts and groups ask of some rows.

import { partition } from '../../protocol/common/partition.ts';
import { LEVELS } from '../decode/entry.ts';
import { numberOf } from '../filter/value.ts';
import { numberValues } from './distinct.ts';
import type { Row, Rows } from './rows.ts';
import { DURATION_NAMES } from './span-fields.ts';

export interface ValueCount {
  value: string;
  count: number;
}

/** Equal spans of time. */
export interface Buckets {
  start: number;
  step: number;
  length: number;
}

export interface Point {
  bucket: number;
  min: number;
  mean: number;
  max: number;
}

export interface Group extends ValueCount {
  errors: number;
  errorRate: number;
  /** When its first work began: an entry that states a duration was written at the end of it. */
  first: number;
  /** From then to its last entry, in milliseconds. */
  duration: number;
}

export interface Groups {
  top: Group[];
  total: number;
}

/** Values that this share of the numbers does not exceed. */
export interface Percentiles {
  p50: number;
  p95: number;
  p99: number;
}

export type GroupOrder = 'first' | 'count' | 'duration' | 'errors' | 'errorRate';

const TOP_VALUES = 10;
const MAX_GROUPS = 200;
const ERROR = LEVELS.indexOf('error');

export function topValues(rows: Rows, listed: Int32Array, name: string, prefix = ''): ValueCount[] {
  const counts: number[] = [];
  const values = numberValues(rows.columnNamed(name), listed, (_row, number) => {
    counts[number] = (counts[number] ?? 0) + 1;
  });
  const start = prefix.toLowerCase();
  const rankOf = (number: number): number =>
    !start || values[number]?.toLowerCase().startsWith(start) ? (counts[number] as number) : Number.NaN;
  return greatest(values, rankOf, TOP_VALUES).map((number) => ({
    value: values[number] as string,
    count: counts[number] as number,
  }));
}

export function series(rows: Rows, listed: Int32Array, name: string, { start, step }: Buckets): Point[] {
  const column = rows.columnNamed(name);
  const points = new Map<number, Point & { count: number }>();
  for (const row of listed) {
    const value = numberOf(column(row) ?? '');
    if (value === undefined) continue;
    const bucket = Math.floor((rows.time(row) - start) / step);
    const point = points.get(bucket) ?? { bucket, min: value, mean: 0, max: value, count: 0 };
    if (point.count++ === 0) points.set(bucket, point);
    point.min = Math.min(point.min, value);
    point.max = Math.max(point.max, value);
    point.mean += (value - point.mean) / point.count;
  }
  return [...points.values()].sort((a, b) => a.bucket - b.bucket);
}

/** Undefined if none of the rows has a number there. */
export function percentiles(rows: Rows, listed: Int32Array, name: string): Percentiles | undefined {
  const column = rows.columnNamed(name);
  const values = new Float64Array(listed.length);
  let count = 0;
  for (let index = 0; index < listed.length; index++) {
    const value = numberOf(column(listed[index] as Row) ?? '');
    if (value !== undefined) values[count++] = value;
  }
  const at = (percent: number): number =>
    nthLeast(values.subarray(0, count), Math.ceil((count * percent) / 100) - 1);
  return count > 0 ? { p50: at(50), p95: at(95), p99: at(99) } : undefined;
}

/** Quickselect, which reorders the values. Sorting a million takes ten times as long. */
function nthLeast(values: Float64Array, n: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))] as number;
    let [left, right] = [low, high];
    while (left <= right) {
      while ((values[left] as number) < pivot) left++;
      while ((values[right] as number) > pivot) right--;
      if (left > right) break;
      const value = values[left] as number;
      values[left++] = values[right] as number;
      values[right--] = value;
    }
    if (n > right) low = left;
    if (n < left) high = right;
  }
  return values[n] as number;
}

export function groups(rows: Rows, listed: Int32Array, name: string, order: GroupOrder): Groups {
  const all: Omit<Group, 'value'>[] = [];
  const tookOf = durations(rows);
  const values = numberValues(rows.columnNamed(name), listed, (row, number) => {
    const time = rows.time(row);
    const group = all[number] ?? { count: 0, errors: 0, errorRate: 0, first: time, duration: 0 };
    all[number] = group;
    group.count++;
    if (rows.level(row) >= ERROR) group.errors++;
    group.errorRate = group.errors / group.count;
    const last = Math.max(time, group.first + group.duration);
    group.first = Math.min(group.first, time - tookOf(row));
    group.duration = last - group.first;
  });
  const top = greatest(values, (number) => all[number]?.[order] as number, MAX_GROUPS);
  return {
    top: top.map((number) => ({ ...(all[number] as Group), value: values[number] as string })),
    total: all.length,
  };
}

/** Reads the milliseconds that a row says its work took, or 0. */
function durations(rows: Rows): (row: Row) => number {
  const present = new Set(rows.shapes.list().map(({ name }) => name));
  const columns = DURATION_NAMES.filter((name) => present.has(name)).map((name) => rows.columnNamed(name));
  return (row) => {
    for (const column of columns) {
      const took = numberOf(column(row) ?? '');
      // One that would start before 1970 is no duration.
      if (took !== undefined) return took > 0 && took <= rows.time(row) ? took : 0;
    }
    return 0;
  };
}

/** The numbers of the values that rank highest, and among equals of the first in order. NaN leaves one out. */
function greatest(values: string[], rankOf: (number: number) => number, most: number): number[] {
  const top: { number: number; rank: number; value: string }[] = [];
  const isAhead = (one: (typeof top)[number], rank: number, value: string): boolean =>
    one.rank > rank || (one.rank === rank && one.value < value);
  for (let number = 0; number < values.length; number++) {
    const rank = rankOf(number);
    const value = values[number] as string;
    const least = top[most - 1];
    if (Number.isNaN(rank) || (least && isAhead(least, rank, value))) continue;
    top.splice(
      partition(top, (one) => isAhead(one, rank, value)),
      0,
      { number, rank, value },
    );
    top.length = Math.min(top.length, most);
  }
  return top.map(({ number }) => number);
}
