// Answers the Patterns and Compare tabs, in slices between which the list goes on. Loaded on demand.
import { LEVELS } from '../../decode/entry.ts';
import type { Filter } from '../../filter/filter.ts';
import type { Buckets } from '../../store/aggregates.ts';
import { compare, type Difference } from '../../store/compare.ts';
import { OTHER, type PatternInfo, Patterns } from '../../store/patterns/patterns.ts';
import type { RowList } from '../../store/row-list.ts';
import type { Rows } from '../../store/rows.ts';
import { rowMatcher, selectRows } from '../../store/select.ts';
import type { Store } from '../../store/store.ts';

export type PatternOrder = keyof typeof ORDERS;

export interface PatternQuestion {
  order: PatternOrder;
  limit: number;
  buckets?: Buckets;
  lastRun?: string;
}

export interface PatternPage {
  /** No filter selects the one that `isOther`. */
  top: (PatternInfo & { isOther: boolean })[];
  total: number;
  totalNew: number;
}

export interface Comparison {
  differences: Difference[];
  /** How many entries each side has. */
  inside: number;
  outside: number;
}

const SLICE_MS = 20;
const MAX_EXAMPLE_CHARS = 500;
/** The highest comes first, and among equals the commonest. */
const ORDERS = {
  commonest: ({ count }: PatternInfo) => count,
  rarest: ({ count }: PatternInfo) => -count,
  gravest: ({ level }: PatternInfo) => LEVELS.indexOf(level),
  newest: ({ isNew }: PatternInfo) => Number(!!isNew),
};

const known = new WeakMap<Rows, Patterns>();

/** `now` gives what is held and listed, which can change between slices. */
export async function listPatterns(
  now: () => { store: Store; listed: RowList },
  { order, limit, ...options }: PatternQuestion,
): Promise<PatternPage> {
  while (!patternsOf(now().store).update(SLICE_MS)) await rest();
  const rank = ORDERS[order];
  const all = patternsOf(now().store)
    .list(now().listed.all, options)
    .sort((a, b) => rank(b) - rank(a));
  return {
    top: all.slice(0, limit).map((one) => ({
      ...one,
      example: one.example.slice(0, MAX_EXAMPLE_CHARS),
      isOther: one.pattern === OTHER,
    })),
    total: all.length,
    totalNew: all.filter(({ isNew }) => isNew).length,
  };
}

export async function compareSelection(
  store: Store,
  selection: Filter,
  others: Filter,
  lastRun?: string,
): Promise<Comparison> {
  let restedAt = performance.now();
  async function restNow(): Promise<boolean> {
    await rest();
    restedAt = performance.now();
    return true;
  }
  const select = async (filter: Filter): Promise<RowList> =>
    (await selectRows(
      store.rows,
      store.list,
      rowMatcher(store.rows, filter, () => lastRun),
      () => performance.now() - restedAt < SLICE_MS || restNow(),
    )) as RowList;
  const inside = await select(selection);
  const outside = await select({ type: 'and', of: [others, { type: 'not', of: selection }] });
  const patterns = patternsOf(store);
  while (!patterns.update(SLICE_MS)) await rest();
  for (const side of [inside, outside]) side.dropRemoved();
  return {
    differences: compare(store.rows, patterns, inside.all, outside.all, withoutHiding(selection)),
    inside: inside.length,
    outside: outside.length,
  };
}

/** Hiding one pattern as noise must not keep the others out of the answer. */
function withoutHiding(filter: Filter): Filter {
  const hides = (part: Filter): boolean => part.type === 'not' && namesPattern(part.of);
  return filter.type === 'and' ? { ...filter, of: filter.of.filter((part) => !hides(part)) } : filter;
}

function namesPattern(filter: Filter): boolean {
  if (filter.type === 'and' || filter.type === 'or') return filter.of.some(namesPattern);
  return filter.type === 'text' && filter.pattern !== undefined;
}

function patternsOf({ rows }: Store): Patterns {
  const patterns = known.get(rows) ?? new Patterns(rows);
  known.set(rows, patterns);
  return patterns;
}

function rest(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}
