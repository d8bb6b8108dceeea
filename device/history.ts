// The newest entries in order of arrival, bounded in number and in bytes, and those of them that pass the filters.

import { partition } from '../protocol/common/partition.ts';
import { Recent } from '../protocol/common/recent.ts';
import type { Change, Entry } from '../reader/decode/entry.ts';
import { RUN } from '../reader/filter/filter.ts';
import { type Hue, Selection } from './selection.ts';
import { weighed } from './weight.ts';

export interface Row {
  /** Counts up from 1, and is never used again. */
  readonly number: number;
  /** Whether it is a word of our own, such as a gap. */
  readonly note: boolean;
  entry: Entry;
  weight: number;
  /** Kept, so that a button need not run the typed filter again. */
  matchesText: boolean;
}

export interface Limits {
  rows: number;
  bytes: number;
}

export const HISTORY_LIMITS: Limits = { rows: 10_000, bytes: 16 * 1024 * 1024 };
/** Dropping moves every row, so it makes some room. */
const AFTER_TRIMMING = 0.97;
const MAX_CLEARED_SOURCES = 1000;
/** For this long, a clear also takes what other sources are still sending from before it. No longer: clocks differ. */
const CATCH_UP_MS = 10_000;

export class History {
  readonly selection = new Selection();
  rows: Row[] = [];
  shown: Row[] = [];
  /** The number of the last row that was added. */
  newest = 0;
  /** Entries that made room for newer ones, since the last clear. */
  dropped = 0;
  weight = 0;
  /** Only dumps can be replaced or removed. */
  private readonly dumps = new Map<string, Row>();
  private readonly clearedBelow = new Recent<number>(MAX_CLEARED_SOURCES);
  private lastClear = { sourceId: '', received: 0, until: 0 };

  constructor(private readonly limits = HISTORY_LIMITS) {}

  get entries(): number {
    return countEntries(this.rows);
  }

  get shownEntries(): number {
    return countEntries(this.shown);
  }

  /** 1 at either limit. */
  get fullness(): number {
    return Math.max(this.rows.length / this.limits.rows, this.weight / this.limits.bytes);
  }

  /** Adds an entry, or replaces it in its place. */
  put(whole: Entry, note = false): void {
    if (!note && this.wasCleared(whole)) return;
    const { entry, weight } = weighed(whole);
    const matchesText = this.selection.matchesText(entry);
    const old = entry.dump && this.dumps.get(entry.id);
    this.weight += weight - (old?.weight ?? 0);
    if (old) {
      without(this.shown, old);
      Object.assign(old, { entry, weight, matchesText });
      if (this.passes(old)) this.shown.splice(indexAt(this.shown, old.number) + 1, 0, old);
      return;
    }
    const row = { number: ++this.newest, note, entry, weight, matchesText };
    this.rows.push(row);
    if (entry.dump) this.dumps.set(entry.id, row);
    if (this.passes(row)) this.shown.push(row);
  }

  remove(id: string): void {
    const row = this.dumps.get(id);
    if (!row) return;
    without(this.rows, row);
    without(this.shown, row);
    this.forget(row);
  }

  clearFor({ sourceId, seq, received }: Extract<Change, { type: 'clear' }>): void {
    this.clearedBelow.set(sourceId, seq);
    this.lastClear = { sourceId, received, until: performance.now() + CATCH_UP_MS };
    this.discard(
      ({ entry, note }) =>
        note || (entry.sourceId === sourceId ? entry.seq < seq : entry.received < received),
    );
  }

  clearThrough(number: number): void {
    this.discard((row) => row.number <= number);
  }

  /** Drops the oldest rows until `fullness` is reached. */
  trim(fullness = AFTER_TRIMMING): void {
    const [maxRows, maxWeight] = [this.limits.rows * fullness, this.limits.bytes * fullness];
    let count = 0;
    for (const row of this.rows) {
      if (this.rows.length - count <= maxRows && this.weight <= maxWeight) break;
      this.forget(row);
      count++;
    }
    const gone = this.rows.splice(0, count);
    this.shown.splice(0, indexAt(this.shown, gone.at(-1)?.number ?? 0) + 1);
    this.dropped += countEntries(gone);
  }

  toggle(hue: Hue): void {
    this.selection[hue] = !this.selection[hue];
    this.select();
  }

  /** Throws a UsageError for a malformed filter, and then changes nothing. */
  filter(text: string): void {
    this.selection.setText(text);
    for (const row of this.rows) row.matchesText = this.selection.matchesText(row.entry);
    this.select();
  }

  setLastRun(id: string | undefined): void {
    if (id === this.selection.lastRun) return;
    this.selection.lastRun = id;
    if (this.selection.text.includes(RUN)) this.filter(this.selection.text);
  }

  private select(): void {
    this.shown = this.rows.filter((row) => this.passes(row));
  }

  /** What was lost might have matched, so a warning note passes every filter. */
  private passes({ note, entry, matchesText }: Row): boolean {
    if (note) return entry.level !== 'info' || !this.selection.isActive;
    return matchesText && this.selection.matchesHues(entry);
  }

  private wasCleared({ sourceId, seq, received }: Entry): boolean {
    const below = this.clearedBelow.get(sourceId);
    if (below !== undefined && seq < below) return true;
    const clear = this.lastClear;
    return sourceId !== clear.sourceId && received < clear.received && performance.now() < clear.until;
  }

  private discard(isGone: (row: Row) => boolean): void {
    for (const row of this.rows) if (isGone(row)) this.forget(row);
    this.rows = this.rows.filter((row) => !isGone(row));
    this.dropped = 0;
    this.select();
  }

  private forget({ entry, weight }: Row): void {
    this.weight -= weight;
    if (entry.dump) this.dumps.delete(entry.id);
  }
}

/** The place of the last row that is no newer than `number`, or -1. */
export function indexAt(rows: readonly Row[], number: number): number {
  return partition(rows, (row) => row.number <= number) - 1;
}

export function countEntries(rows: readonly Row[]): number {
  return rows.reduce((count, { note }) => (note ? count : count + 1), 0);
}

function without(rows: Row[], row: Row): void {
  const index = indexAt(rows, row.number);
  if (rows[index] === row) rows.splice(index, 1);
}
