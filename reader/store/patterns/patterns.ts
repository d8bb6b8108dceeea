// The patterns of a store's rows: messages that differ only in their values share one.
import { LEVELS, type Level } from '../../decode/entry.ts';
import type { Buckets } from '../aggregates.ts';
import { type Column, indexOf, type Row, type Rows } from '../rows.ts';
import { SEGMENT_BITS, SEGMENT_ROWS, type Segment } from '../segment.ts';
import type { Shape } from '../shapes.ts';
import { Templates } from './templates.ts';

export { OTHER } from './templates.ts';

export interface PatternInfo {
  pattern: string;
  count: number;
  /** The highest seen. */
  level: Level;
  /** The message of its first entry. */
  example: string;
  /** For each bucket, if buckets were given. */
  counts?: number[];
  /** If a last run was given: entries of other runs are held, and none has this pattern. */
  isNew?: boolean;
}

interface Known {
  /** A template's id for each of a segment's first `length` rows. */
  ids: Uint32Array;
  length: number;
}

interface Tally {
  first: Row;
  count: number;
  level: number;
  counts?: number[];
}

const ROWS_BETWEEN_LOOKS = 256;

export class Patterns {
  private readonly templates = new Templates();
  private readonly known = new WeakMap<Segment, Known>();
  private readonly message: Column;
  /** `rows.changes.added`, as of when it last caught up. */
  private added = 0;

  constructor(private readonly rows: Rows) {
    this.message = rows.column({ part: 'message' });
  }

  /** Works through the rows added since, for about that long. True once it has caught up. */
  update(budgetMs = Number.POSITIVE_INFINITY): boolean {
    const { rows, templates } = this;
    if (this.added === rows.changes.added) return true;
    const deadline = performance.now() + budgetMs;
    for (const [number, segment] of rows.segments.entries()) {
      if (!segment) continue;
      const known = this.known.get(segment) ?? { ids: new Uint32Array(SEGMENT_ROWS), length: 0 };
      this.known.set(segment, known);
      while (known.length < segment.length) {
        const index = known.length++;
        if (segment.shapes[index])
          known.ids[index] = templates.idOf(this.message((number << SEGMENT_BITS) + index) ?? '');
        if (known.length % ROWS_BETWEEN_LOOKS === 0 && performance.now() > deadline) return false;
      }
    }
    templates.merge();
    this.added = rows.changes.added;
    return true;
  }

  /** Catches up first, as `list` does. A pattern can become more general as entries come. */
  textOf(row: Row): string {
    this.update();
    return this.templates.latest(this.idOf(row)).text;
  }

  /** The commonest first. `lastRun` is a source's id. */
  list(
    listed: Int32Array,
    { buckets, lastRun }: { buckets?: Buckets; lastRun?: string } = {},
  ): PatternInfo[] {
    this.update();
    const { rows, templates } = this;
    const latest = Uint32Array.from({ length: templates.size }, (_, id) => templates.latest(id).id);
    const tallies = new Map<number, Tally>();
    for (const row of listed) {
      const id = latest[this.idOf(row)] as number;
      let tally = tallies.get(id);
      if (!tally) {
        tally = { first: row, count: 0, level: 0, counts: buckets && new Array(buckets.length).fill(0) };
        tallies.set(id, tally);
      }
      tally.count++;
      tally.level = Math.max(tally.level, rows.level(row));
      const bucket = buckets ? Math.floor((rows.time(row) - buckets.start) / buckets.step) : -1;
      if (tally.counts && bucket >= 0 && bucket < tally.counts.length) (tally.counts[bucket] as number)++;
    }
    const earlier = lastRun === undefined ? undefined : this.outsideOf(lastRun, latest);
    return [...tallies]
      .sort(([, a], [, b]) => b.count - a.count)
      .map(([id, { first, count, level, counts }]) => ({
        pattern: templates.latest(id).text,
        count,
        level: LEVELS[level] as Level,
        example: this.message(first) ?? '',
        ...(counts && { counts }),
        ...(earlier && { isNew: earlier.size > 0 && !earlier.has(id) }),
      }));
  }

  private idOf(row: Row): number {
    return (this.known.get(this.rows.segmentOf(row)) as Known).ids[indexOf(row)] as number;
  }

  /** The templates of all rows held of other sources. */
  private outsideOf(sourceId: string, latest: Uint32Array): Set<number> {
    const found = new Set<number>();
    for (const segment of this.rows.segments) {
      if (!segment) continue;
      const { ids } = this.known.get(segment) as Known;
      segment.shapes.forEach((shape: Shape | undefined, index) => {
        if (shape && shape.source.id !== sourceId) found.add(latest[ids[index] as number] as number);
      });
    }
    return found;
  }
}
