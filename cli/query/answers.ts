// The answers of `peertail query` as lines: tables for people, or JSON for scripts.
import { jsonLine } from '../../reader/format/json-line.ts';
import type { Table } from '../../reader/sql/console.ts';
import type { Difference } from '../../reader/store/compare.ts';
import type { Kind } from '../../reader/store/kind.ts';
import type { PatternInfo } from '../../reader/store/patterns/patterns.ts';
import { entryText } from '../read/entry-text.ts';
import { wantsColour } from '../shared/say.ts';
import { table } from '../shared/table.ts';
import type { Gathered } from './gathered.ts';

export function* entryLines(
  { store, patterns }: Gathered,
  listed: Int32Array,
  json: boolean,
): Generator<string> {
  const colour = wantsColour(process.stdout);
  for (const row of listed) {
    const entry = store.rows.entry(row);
    yield json
      ? `${jsonLine(entry).slice(0, -1)},"pattern":${JSON.stringify(patterns.textOf(row))}}`
      : entryText(entry, colour);
  }
}

export function patternLines(patterns: PatternInfo[], json: boolean): string[] {
  if (json) return patterns.map((pattern) => JSON.stringify(pattern));
  const rows = patterns.map(({ count, level, pattern }) => [count.toLocaleString('en-US'), level, pattern]);
  return rows.length > 0 ? [table(['count', 'level', 'pattern'], rows)] : [];
}

export function differenceLines(differences: Difference[], json: boolean): string[] {
  if (json) return differences.map(({ term, ...difference }) => JSON.stringify(difference));
  const rows = differences.map(({ inside, outside, term }) => [percent(inside), percent(outside), term]);
  return rows.length > 0 ? [table(['these', 'others', 'have'], rows)] : [];
}

export function sqlLines({ columns, rows }: Table, json: boolean): string[] {
  const names = columns.map(({ name }) => name);
  if (!json)
    return [
      table(
        names,
        rows.map((row) => row.map((value) => value ?? 'NULL')),
      ),
    ];
  const keys = names.map((name) => JSON.stringify(name));
  return rows.map(
    (row) => `{${row.map((value, at) => `${keys[at]}:${jsonValue(value, columns[at]?.kind)}`)}}`,
  );
}

/** A number keeps every digit. JSON has none for `nan` or `inf`, so they stay text. */
function jsonValue(value: string | null, kind: Kind | undefined): string {
  const isBare = value !== null && kind !== 'text' && /^(?:true|false|-?\d)/.test(value);
  return isBare ? value : JSON.stringify(value);
}

/** Only none is 0%, and only all are 100%. */
function percent(share: number): string {
  const whole = Math.round(share * 100);
  if (whole % 100 !== 0 || share % 1 === 0) return `${whole}%`;
  return `${Math.min(99.9, Math.max(0.1, share * 100)).toFixed(1)}%`;
}
