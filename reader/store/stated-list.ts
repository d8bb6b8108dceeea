// Rows in the order of the times that they state. One that states none stays behind the one before it in its source.
import { lineEntry } from '../decode/parse/line.ts';
import { comparePositions, type Position, positionOf, RowList } from './row-list.ts';
import { indexOf, type Row } from './rows.ts';
import { SEGMENT_BITS, SEGMENT_ROWS } from './segment.ts';
import { RAW_SPAN, type Shape } from './shapes.ts';
import type { Store } from './store.ts';

/** By source, its last row so far, and the last time that it stated. */
type Lasts = Map<string, { seq: number; time?: number }>;

const MAY_STATE_TIME = /\d:\d\d|\d{10}/;

export class StatedList extends RowList {
  /** Rows have come that are older than others of their source, which may therefore belong elsewhere. */
  isStale = false;
  /** By segment: the time that each row states, or NaN, and the one that it is ordered by. */
  private readonly columns: { stated: Float64Array; keys: Float64Array }[] = [];
  private lasts: Lasts = new Map();

  /** Starts empty. */
  constructor(readonly store: Store) {
    super(store.rows);
    this.learn(store.list.all);
  }

  override positionOf(row: Row): Position {
    return { ...positionOf(this.rows, row), at: this.keyOf(row) };
  }

  override compare(a: Row, b: Row): number {
    return this.keyOf(a) - this.keyOf(b) || comparePositions(this.positionOf(a), this.positionOf(b));
  }

  /** Must hear of every row that the store adds, listed or not, in the store's order. */
  learn(fresh: Iterable<Row>): void {
    for (const row of fresh) {
      this.columns[row >> SEGMENT_BITS] ??= {
        stated: new Float64Array(SEGMENT_ROWS),
        keys: new Float64Array(SEGMENT_ROWS),
      };
      this.columnsOf(row).stated[indexOf(row)] = this.statedTime(row);
      this.setKey(row);
    }
  }

  /** Takes rows in any order. */
  add(listed: Iterable<Row>): void {
    this.merge([...listed].sort((a, b) => this.compare(a, b)));
  }

  /** Lists these in place of what it has. */
  relist(listed: Int32Array): void {
    if (this.isStale) {
      this.lasts = new Map();
      for (const row of this.store.list.all) this.setKey(row);
      this.isStale = false;
    }
    this.length = 0;
    this.add(listed);
  }

  override dropRemoved(): void {
    super.dropRemoved();
    for (const number of this.columns.keys()) if (!this.rows.segments[number]) delete this.columns[number];
  }

  private setKey(row: Row): void {
    const { sourceId, seq, at } = positionOf(this.rows, row);
    const { stated, keys } = this.columnsOf(row);
    const own = stated[indexOf(row)] as number;
    const last = this.lasts.get(sourceId);
    if (last && last.seq > seq) this.isStale = true;
    const time = Number.isNaN(own) ? last?.time : own;
    keys[indexOf(row)] = time ?? at;
    this.lasts.set(sourceId, { seq, time });
  }

  private statedTime(row: Row): number {
    const [segment, index] = [this.rows.segmentOf(row), indexOf(row)];
    const time = this.rows.time(row);
    if (time !== segment.recorded[index]) return time;
    // It may have been received in the very millisecond that it states. Read at another, it would still state that.
    const text = this.rows.whole(row)?.raw ?? segment.spanText(index, RAW_SPAN);
    if (!MAY_STATE_TIME.test(text)) return Number.NaN;
    const { source, recordStream: stream } = this.rows.shapeOf(row) as Shape;
    const again = lineEntry(source, { seq: 1, time: time + 1, stream, kind: 'line', text, cut: 0 });
    return again.time === time ? time : Number.NaN;
  }

  private columnsOf(row: Row): StatedList['columns'][number] {
    return this.columns[row >> SEGMENT_BITS] as StatedList['columns'][number];
  }

  private keyOf(row: Row): number {
    return this.columnsOf(row).keys[indexOf(row)] as number;
  }
}
