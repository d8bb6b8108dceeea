// Narrows gathered entries to those that a question is about.
import type { Filter } from '../../reader/filter/filter.ts';
import { selectsAll } from '../../reader/filter/filter.ts';
import { matcher } from '../../reader/filter/match.ts';
import { parseFilter } from '../../reader/filter/parse.ts';
import { compare, type Difference } from '../../reader/store/compare.ts';
import { RowList } from '../../reader/store/row-list.ts';
import { indexOf, type Row } from '../../reader/store/rows.ts';
import { rowMatcher, selectRows } from '../../reader/store/select.ts';
import type { Gathered } from './gathered.ts';

export interface Comparison {
  /** How many entries there are on each side. */
  inside: number;
  outside: number;
  differences: Difference[];
}

/** Throws a UsageError, for a bad regex too. */
export function checkedFilter(text: string): Filter {
  const filter = parseFilter(text);
  matcher(filter);
  return filter;
}

/** Of the entries committed. `oldest` goes by when they were received, or in a log file by the times stated. */
export async function select(gathered: Gathered, filter: Filter, oldest?: number): Promise<RowList> {
  const { rows, list } = gathered.store;
  if (selectsAll(filter) && oldest === undefined) return list;
  const matches = matching(gathered, filter);
  const isRecent = (row: Row): boolean => (rows.segmentOf(row).at[indexOf(row)] as number) >= (oldest ?? 0);
  return (await selectRows(rows, list, (row) => isRecent(row) && matches(row))) ?? new RowList(rows);
}

/** What sets the entries of `among` that match apart from its others. */
export function compareWithin(gathered: Gathered, among: RowList, filter: Filter): Comparison {
  const matches = matching(gathered, filter);
  const [inside, outside]: [Row[], Row[]] = [[], []];
  for (const row of among.all) (matches(row) ? inside : outside).push(row);
  const { store, patterns } = gathered;
  const differences = compare(
    store.rows,
    patterns,
    Int32Array.from(inside),
    Int32Array.from(outside),
    filter,
  );
  return { inside: inside.length, outside: outside.length, differences };
}

function matching({ store, lastRun }: Gathered, filter: Filter): (row: Row) => boolean {
  return rowMatcher(store.rows, filter, () => lastRun);
}
