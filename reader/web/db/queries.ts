// The questions that search, facets, charts and groups put to DuckDB.
import type { Buckets } from '../engine/messages.ts';
import type { Database } from './database.ts';
import { literal, namedSql, numberSql } from './where.ts';

/** The ids of the rows to consider, or undefined for all. */
type Scope = Float64Array | undefined;

export interface ValueCount {
  value: string;
  count: number;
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

export async function idsWhere({ connection }: Database, condition: string): Promise<Float64Array> {
  const table = await connection.query(`SELECT id FROM entries WHERE ${condition}`);
  return table.getChildAt(0)?.toArray();
}

export function topValues(db: Database, scope: Scope, name: string, prefix: string): Promise<ValueCount[]> {
  const begins = prefix ? `starts_with(lower(value), lower(${literal(prefix)}))` : 'value IS NOT NULL';
  return select(
    db,
    scope,
    `SELECT value, count(*)::DOUBLE AS count FROM (SELECT ${namedSql(name)} AS value FROM listed)
     WHERE ${begins} GROUP BY value ORDER BY count DESC, value LIMIT ${TOP_VALUES}`,
  );
}

export function series(db: Database, scope: Scope, name: string, { start, step }: Buckets): Promise<Point[]> {
  return select(
    db,
    scope,
    `SELECT floor((ms - ${start}) / ${step}) AS bucket, min(n) AS min, avg(n) AS mean, max(n) AS max
     FROM (SELECT ms, ${numberSql(namedSql(name))} AS n FROM listed) GROUP BY bucket HAVING count(n) > 0 ORDER BY bucket`,
  );
}

export async function groups(db: Database, scope: Scope, name: string, order: GroupOrder): Promise<Groups> {
  const top = await select<Group & { total: number }>(
    db,
    scope,
    `SELECT ${namedSql(name)} AS value, count(*)::DOUBLE AS count, min(ms) AS first,
       max(ms) - min(ms) AS duration, count_if(level IN ('error', 'fatal'))::DOUBLE AS errors,
       (count(*) OVER ())::DOUBLE AS total
     FROM listed GROUP BY value HAVING value IS NOT NULL ORDER BY "${order}" DESC, value LIMIT ${MAX_GROUPS}`,
  );
  return { top, total: top[0]?.total ?? 0 };
}

async function select<Result>({ connection, pages }: Database, scope: Scope, sql: string): Promise<Result[]> {
  if (scope) await pages.pick(scope);
  const listed = `FROM entries ${scope ? 'WHERE id IN (FROM picked)' : ''}`;
  const table = await connection.query(`WITH listed AS NOT MATERIALIZED (${listed}) ${sql}`);
  return table.toArray().map((row) => row.toJSON());
}
