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
  const scanned = { segment: undefined as Segment | undefined, from: 0, end: 0 };
  return (row) => {
    const segment = rows.segmentOf(row);
    const index = indexOf(row);
    const start = segment.starts[index] as number;
    if (scanned.segment !== segment || start < scanned.from || start > scanned.end) {
      if (!segment.isFull || segment.longest > native.maxChars) return exact(row);
      regex.lastIndex = start;
      scanned.end = regex.test(segment.text) ? regex.lastIndex : segment.text.length;
      scanned.segment = segment;
      scanned.from = start;
    }
    const end = segment.starts[index + 1] as number;
    // A row without text is a whole entry.
    if (end === start + 1) return exact(row);
    if (scanned.end >= end) return false;
    return scanned.end <= segment.spanEnd(index, RAW_SPAN) || exact(row);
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
    const segment = rows.segments[number];
    if (!segment) continue;
    marks[number] = marksOf(segment, number << SEGMENT_BITS, passes);
    if (rest && !(await rest())) return undefined;
  }
  return new RowList(rows, marked(list.all, marks, passes));
}

/** These loops are functions of their own, since the engine compiles those sooner than one that waits. */
function marksOf({ shapes }: Segment, firstRow: Row, passes: (row: Row) => boolean): Uint8Array {
  const marks = new Uint8Array(shapes.length);
  for (let index = 0; index < marks.length; index++) {
    if (shapes[index]) marks[index] = passes(firstRow + index) ? PASSES : FAILS;
  }
  return marks;
}

function marked(all: Int32Array, marks: Uint8Array[], passes: (row: Row) => boolean): Int32Array {
  // Only what is written of it takes memory.
  const selected = new Int32Array(all.length);
  let count = 0;
  for (let at = 0; at < all.length; at++) {
    const row = all[at] as Row;
    const mark = marks[row >> SEGMENT_BITS]?.[indexOf(row)];
    // A row may have come during a rest.
    if (mark ? mark === PASSES : passes(row)) selected[count++] = row;
  }
  return selected.subarray(0, count);
}
