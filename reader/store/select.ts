// Runs a filter on the store's rows. It brings the regex engine with it, so the page loads it on demand.

import type { Level } from '../decode/entry.ts';
import { LEVELS } from '../decode/entry.ts';
import type { Filter, TextTest } from '../filter/filter.ts';
import { patternOf } from '../filter/filter.ts';
import type { Access } from '../filter/match.ts';
import { matcherWith } from '../filter/match.ts';
import { nativeRegex } from '../filter/native-regex.ts';
import { RowList } from './row-list.ts';
import type { Row, Rows } from './rows.ts';
import { indexOf } from './rows.ts';
import type { Segment } from './segment.ts';
import { SEGMENT_BITS } from './segment.ts';
import type { Shape } from './shapes.ts';
import { RAW_SPAN } from './shapes.ts';

const [PASSES, FAILS] = [1, 2];

/** Quickest on rows in the order in which they were added. Throws a UsageError for a bad regex. */
export function rowMatcher(
  rows: Rows,
  filter: Filter,
  lastRun?: () => string | undefined,
): (row: Row) => boolean {
  const access: Access<Row> = {
    text: (target) => rows.column(target),
    level: (row) => LEVELS[rows.level(row)] as Level,
    time: (row) => rows.time(row),
    sourceId: (row) => (rows.shapeOf(row) as Shape).source.id,
    search: (test, exact) => scanning(rows, test, exact),
  };
  return matcherWith(access, filter, lastRun);
}

/** Scans a segment's text once, from match to match, rather than each row's by itself. */
function scanning(rows: Rows, test: TextTest, exact: (row: Row) => boolean): (row: Row) => boolean {
  const native = nativeRegex(patternOf(test));
  if (!native?.scans) return exact;
  const regex = new RegExp(native.source, `g${native.flags}`);
  /** Where the first match from `from` on ends. */
  let scanned = { segment: undefined as Segment | undefined, from: 0, end: 0 };
  return (row) => {
    const segment = rows.segmentOf(row);
    const index = indexOf(row);
    if (!segment.isFull || segment.longest > native.maxChars || rows.whole(row)) return exact(row);
    const start = segment.starts[index] as number;
    if (scanned.segment !== segment || start < scanned.from || start > scanned.end) {
      regex.lastIndex = start;
      const end = regex.test(segment.text) ? regex.lastIndex : Number.POSITIVE_INFINITY;
      scanned = { segment, from: start, end };
    }
    if (scanned.end <= segment.spanEnd(index, RAW_SPAN)) return true;
    return scanned.end < (segment.starts[index + 1] as number) && exact(row);
  };
}

/** The rows of `list` that pass, in its order. Stops for `rest` between segments, and gives up if that is false. */
export async function selectRows(
  rows: Rows,
  list: RowList,
  passes: (row: Row) => boolean,
  rest?: () => Promise<boolean> | boolean,
): Promise<RowList | undefined> {
  const marks: Uint8Array[] = [];
  for (let number = 0; number < rows.segments.length; number++) {
    const marked = new Uint8Array(rows.segments[number]?.length ?? 0);
    if (marked.length === 0) continue;
    marks[number] = marked;
    for (let index = 0, row = number << SEGMENT_BITS; index < marked.length; index++, row++) {
      if (rows.shapeOf(row)) marked[index] = passes(row) ? PASSES : FAILS;
    }
    if (rest && !(await rest())) return undefined;
  }
  const { all } = list;
  const selected = new Int32Array(all.length);
  let count = 0;
  for (let at = 0; at < all.length; at++) {
    const row = all[at] as Row;
    // A row may have come during a rest.
    if ((marks[row >> SEGMENT_BITS]?.[indexOf(row)] || (passes(row) ? PASSES : FAILS)) === PASSES)
      selected[count++] = row;
  }
  return new RowList(rows, selected.slice(0, count));
}
