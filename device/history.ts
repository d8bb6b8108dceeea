// The store's rows in order of arrival, bounded in number and in bytes, and those of them that pass the filters.

import { partition } from '../protocol/common/partition.ts';
import { Recent } from '../protocol/common/recent.ts';
import { localTime } from '../protocol/stream/clock.ts';
import type { LogRecord, SourceInfo } from '../protocol/stream/record.ts';
import type { Change, Entry } from '../reader/decode/entry.ts';
import { LEVELS } from '../reader/decode/entry.ts';
import { RUN } from '../reader/filter/filter.ts';
import { positionOf } from '../reader/store/row-list.ts';
import type { Row } from '../reader/store/rows.ts';
import { Rows } from '../reader/store/rows.ts';
import { type Hue, Selection } from './selection.ts';
import { lineWeight, weighed } from './weight.ts';

/** A line of the list. Its entry is in the store, and becomes an object when it is first drawn. */
export class Listed {
  /** Kept, so that a button need not run the typed filter again. */
  matchesText = false;
  row: Row = 0;
  weight = 0;
  private drawn: Entry | undefined;

  constructor(
    private readonly store: Rows,
    /** Counts up from 1, and is never used again. */
    readonly number: number,
    /** Whether it is a word of our own, such as a gap. */
    readonly note: boolean,
  ) {}

  get entry(): Entry {
    this.drawn ??= this.store.entry(this.row);
    return this.drawn;
  }

  moveTo(row: Row, weight: number): void {
    this.row = row;
    this.weight = weight;
    this.drawn = undefined;
  }
}

interface Limits {
  rows: number;
  bytes: number;
}

const HISTORY_LIMITS: Limits = { rows: 10_000, bytes: 16 * 1024 * 1024 };
/** Dropping moves every row, so it makes some room. */
const AFTER_TRIMMING = 0.97;
const MAX_CLEARED_SOURCES = 1000;
/** For this long, a clear also takes what other sources are still sending from before it. No longer: clocks differ. */
const CATCH_UP_MS = 10_000;

const OURSELVES: SourceInfo = {
  id: '',
  name: 'peertail',
  host: '',
  started: 0,
  zone: 'UTC',
  fields: {},
  control: false,
};

export class History {
  private readonly store = new Rows();
  readonly selection = new Selection(this.store);
  rows: Listed[] = [];
  shown: Listed[] = [];
  /** The number of the last row that was added. */
  newest = 0;
  /** Entries that made room for newer ones, since the last clear. */
  dropped = 0;
  weight = 0;
  /** Only dumps can be replaced or removed. */
  private readonly dumps = new Map<string, Listed>();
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

  putLine(source: SourceInfo, record: LogRecord): void {
    const received = localTime(source, record.time);
    if (this.wasCleared({ sourceId: source.id, seq: record.seq, received })) return;
    const row = this.store.addLine(source, record, received);
    const unusual = this.store.whole(row);
    if (!unusual) {
      this.list(row, lineWeight(this.store.chars(row)), false);
      return;
    }
    // It may have to be cut to fit.
    this.store.remove(row);
    this.put(source, unusual);
  }

  /** Adds an entry, or replaces it in its place. One without a source is a note. */
  put(source: SourceInfo | undefined, whole: Entry): void {
    if (source && this.wasCleared(whole)) return;
    const { entry, weight } = weighed(whole);
    const row = this.store.addEntry(source ?? OURSELVES, entry, { at: entry.received, seq: entry.seq });
    const old = entry.dump && this.dumps.get(entry.id);
    if (!old) {
      const listed = this.list(row, weight, !source);
      if (entry.dump) this.dumps.set(entry.id, listed);
      return;
    }
    without(this.shown, old);
    this.store.remove(old.row);
    this.assign(old, row, weight);
    if (this.passes(old)) this.shown.splice(indexAt(this.shown, old.number) + 1, 0, old);
  }

  remove(id: string): void {
    const row = this.dumps.get(id);
    if (!row) return;
    without(this.rows, row);
    without(this.shown, row);
    this.forget(row);
  }

  clearFor(clear: Extract<Change, { type: 'clear' }>): void {
    this.clearedBelow.set(clear.sourceId, clear.seq);
    this.lastClear = { ...clear, until: performance.now() + CATCH_UP_MS };
    this.discard(({ row, note }) => {
      const { sourceId, seq, at } = positionOf(this.store, row);
      return note || (sourceId === clear.sourceId ? seq < clear.seq : at < clear.received);
    });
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
    for (const row of this.rows) row.matchesText = this.selection.matchesText(row.row);
    this.select();
  }

  setLastRun(id: string | undefined): void {
    if (id === this.selection.lastRun) return;
    this.selection.lastRun = id;
    if (this.selection.text.includes(RUN)) this.filter(this.selection.text);
  }

  private list(row: Row, weight: number, note: boolean): Listed {
    const listed = new Listed(this.store, ++this.newest, note);
    this.assign(listed, row, weight);
    this.rows.push(listed);
    if (this.passes(listed)) this.shown.push(listed);
    return listed;
  }

  private assign(listed: Listed, row: Row, weight: number): void {
    this.weight += weight - listed.weight;
    listed.moveTo(row, weight);
    listed.matchesText = this.selection.matchesText(row);
  }

  private select(): void {
    this.shown = this.rows.filter((row) => this.passes(row));
  }

  /** What was lost might have matched, so a warning note passes every filter. */
  private passes({ note, row, matchesText }: Listed): boolean {
    if (note) return LEVELS[this.store.level(row)] !== 'info' || !this.selection.isActive;
    return matchesText && this.selection.matchesHues(row);
  }

  private wasCleared({ sourceId, seq, received }: Pick<Entry, 'sourceId' | 'seq' | 'received'>): boolean {
    const below = this.clearedBelow.get(sourceId);
    if (below !== undefined && seq < below) return true;
    const clear = this.lastClear;
    return sourceId !== clear.sourceId && received < clear.received && performance.now() < clear.until;
  }

  private discard(isGone: (row: Listed) => boolean): void {
    const gone = new Set(this.rows.filter(isGone));
    for (const row of gone) this.forget(row);
    this.rows = this.rows.filter((row) => !gone.has(row));
    this.dropped = 0;
    this.select();
  }

  private forget({ row, weight }: Listed): void {
    const entry = this.store.whole(row);
    this.weight -= weight;
    if (entry?.dump) this.dumps.delete(entry.id);
    this.store.remove(row);
  }
}

/** The place of the last row that is no newer than `number`, or -1. */
export function indexAt(rows: readonly Listed[], number: number): number {
  return partition(rows, (row) => row.number <= number) - 1;
}

export function countEntries(rows: readonly Listed[]): number {
  return rows.reduce((count, { note }) => (note ? count : count + 1), 0);
}

function without(rows: Listed[], row: Listed): void {
  const index = indexAt(rows, row.number);
  if (rows[index] === row) rows.splice(index, 1);
}
