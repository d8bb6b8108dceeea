// What facets, charts and groups ask of some rows.

import { partition } from '../../protocol/common/partition.ts';
import { LEVELS } from '../decode/entry.ts';
import { numberOf } from '../filter/value.ts';
import { numberValues } from './distinct.ts';
import type { Rows } from './rows.ts';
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
  first: number;
  /** From its first entry to its last, in milliseconds. */
  duration: number;
}

export interface Groups {
  top: Group[];
  total: number;
}

export type GroupOrder = 'first' | 'count' | 'duration' | 'errors';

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

export function groups(rows: Rows, listed: Int32Array, name: string, order: GroupOrder): Groups {
  const all: Omit<Group, 'value'>[] = [];
  const values = numberValues(rows.columnNamed(name), listed, (row, number) => {
    const time = rows.time(row);
    const group = all[number] ?? { count: 0, errors: 0, first: time, duration: 0 };
    all[number] = group;
    group.count++;
    if (rows.level(row) >= ERROR) group.errors++;
    const last = Math.max(time, group.first + group.duration);
    group.first = Math.min(group.first, time);
    group.duration = last - group.first;
  });
  const top = greatest(values, (number) => all[number]?.[order] as number, MAX_GROUPS);
  return {
    top: top.map((number) => ({ ...(all[number] as Group), value: values[number] as string })),
    total: all.length,
  };
}

/** The numbers of the values that rank highest, and among equals of the first in order. NaN leaves one out. */
function greatest(values: string[], rankOf: (number: number) => number, most: number): number[] {
  const top: { number: number; rank: number; value: string }[] = [];
  for (const [number, value] of values.entries()) {
    const rank = rankOf(number);
    const isAhead = (other: (typeof top)[number]): boolean =>
      other.rank > rank || (other.rank === rank && other.value < value);
    const least = top[most - 1];
    if (Number.isNaN(rank) || (least && isAhead(least))) continue;
    top.splice(partition(top, isAhead), 0, { number, rank, value });
    top.length = Math.min(top.length, most);
  }
  return top.map(({ number }) => number);
}
