// The tools that sum entries up: overview, patterns and compare.

import { topValues } from '../../reader/store/aggregates.ts';
import type { SourceMemory } from '../../reader/sync/source.ts';
import { SHORT_ID } from '../open/stored-run.ts';
import { checkedFilter, compareWithin, select } from '../query/selection.ts';
import type { Logs } from './logs.ts';
import { count, Result, withoutKeys } from './result.ts';

const OVERVIEW = { runs: 10, fields: 40, errors: 8 };

interface Paged {
  limit?: number;
  cursor?: number;
}

export async function overview({ gathered }: Logs): Promise<Result> {
  const { store, sources, patterns } = gathered;
  const { rows, list } = store;
  if (sources.size === 0)
    return new Result().say(
      'No entries yet. Run the program as "peertail -- COMMAND" in the directory where this server was started, then call wait.',
    );
  const levels = topValues(rows, list.all, 'level').map(
    ({ value, count: entries }) => `${count(entries)} ${value}`,
  );
  const result = new Result().say(`${count(list.length)} entries: ${levels.join(', ')}.`);
  const bySource = new Map<string, number>();
  for (const row of list.all) {
    const id = rows.shapeOf(row)?.source.id ?? '';
    bySource.set(id, (bySource.get(id) ?? 0) + 1);
  }
  const runs = [...sources.values()].sort((a, b) => b.info.started - a.info.started);
  result.say(`Runs, newest first${ofAll(runs.length, OVERVIEW.runs)}. Choose one with @run:ID or @run:last.`);
  for (const run of runs.slice(0, OVERVIEW.runs)) {
    const { id, name, started } = run.info;
    result.data(
      {
        id: id.slice(0, SHORT_ID),
        name,
        started: new Date(started).toISOString(),
        entries: bySource.get(id) ?? 0,
        ...outcomeOf(run),
      },
      100,
    );
  }
  const fields = rows.shapes.list();
  result.say(`Fields, each with its kind and count${ofAll(fields.length, OVERVIEW.fields)}.`);
  result.data(
    Object.fromEntries(
      fields
        .slice(0, OVERVIEW.fields)
        .map(({ name, kind, count: entries }) => [name.slice(0, 80), `${kind} ${entries}`]),
    ),
  );
  const errors = patterns.list((await select(gathered, checkedFilter('level>=error'))).all);
  if (errors.length === 0) return result.say('No errors.');
  result.say(
    `Errors by pattern${ofAll(errors.length, OVERVIEW.errors)}. compare with one's filter shows what sets it apart.`,
  );
  for (const error of errors.slice(0, OVERVIEW.errors)) result.data(error);
  return result;
}

export async function patterns(
  { gathered }: Logs,
  { filter = '', limit = 30, cursor }: Paged & { filter?: string },
): Promise<Result> {
  const { all } = await select(gathered, checkedFilter(filter));
  const found = gathered.patterns
    .list(all)
    .map(({ example, ...rest }) => ({ ...rest, example: withoutKeys(example).slice(0, 200) }));
  return new Result()
    .say(`${count(found.length)} patterns in ${count(all.length)} entries. Select one with @pattern:"TEXT".`)
    .page(found, { limit, cursor });
}

export async function compare(
  { gathered }: Logs,
  { filter, among = '', limit = 10, cursor }: Paged & { filter: string; among?: string },
): Promise<Result> {
  const { inside, outside, differences } = compareWithin(
    gathered,
    await select(gathered, checkedFilter(among)),
    checkedFilter(filter),
  );
  if (inside === 0 || outside === 0)
    return new Result().say(`Nothing to compare: ${inside === 0 ? 'no' : 'every'} entry matches the filter.`);
  const sides = `${count(inside)} entries that match and ${count(outside)} others`;
  if (differences.length === 0) return new Result().say(`Nothing stands out between ${sides}.`);
  const rounded = (share: number): number => Math.round(share * 1000) / 1000;
  const lines = differences.map(({ field, value, term, ...shares }) => ({
    field,
    value,
    inside: rounded(shares.inside),
    outside: rounded(shares.outside),
    filter: term,
  }));
  return new Result()
    .say(`Between ${sides}, most telling first. inside and outside are the shares that have the value.`)
    .page(lines, { limit, cursor });
}

function ofAll(all: number, shown: number): string {
  return all > shown ? ` (${shown} of ${count(all)}; the rest are left out)` : '';
}

function outcomeOf(run: SourceMemory & { state?: string }): object {
  if (run.exit) return { exit: run.exit.signal ?? run.exit.code };
  return { state: run.state === 'live' ? 'running' : 'no end: still running, or cut off' };
}
