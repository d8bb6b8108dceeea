// Chooses the rows that the page draws: the tail, or those around where the user has scrolled to.
import type { Position, RowList } from '../../store/row-list.ts';
import type { Row } from '../../store/rows.ts';
import type { Frame, Shown } from './messages.ts';

/** Above the screen while following: enough to start a scroll, and no more for a flood to redraw. */
const TAIL_SPARE_ROWS = 15;

export class Viewport {
  /** Rows that fit on the screen. */
  span = 50;
  moves = 0;
  private anchor: Position | undefined;
  private align: 'start' | 'center' | undefined;
  /** The last row when the user stopped following, or paused. Null if there was none. */
  private seen: Position | null | undefined;
  private paused = false;
  private window = new Map<Row, Shown>();
  private sent = new Set<Row>();

  follow(): void {
    this.anchor = undefined;
    if (!this.paused) this.seen = undefined;
  }

  /** `align` has the page scroll to the row. */
  hold(row: Position | undefined, newest: Position | undefined, align?: 'start' | 'center'): void {
    if (!row) return;
    if (this.seen === undefined) this.seen = newest ?? row;
    this.anchor = row;
    this.align = align;
  }

  pause(newest: Position | undefined, paused: boolean): void {
    this.paused = paused;
    if (paused) this.seen = newest ?? null;
    else this.follow();
  }

  /** Has the next frame carry every row afresh. */
  redraw(): void {
    this.sent.clear();
  }

  reset(): void {
    this.follow();
    this.redraw();
  }

  /** `droppedThrough` is the place of the newest entry that was evicted. */
  frame(list: RowList, droppedThrough: number, show: (row: Row) => Shown): Omit<Frame, 'held'> {
    const { anchor, align, seen, span } = this;
    const old = seen === undefined ? list.length : seen ? list.countBefore(seen, true) : 0;
    const total = this.paused ? old : list.length;
    const middle = anchor && Math.min(list.countBefore(anchor), total - 1);
    const start = Math.max(
      0,
      middle === undefined ? total - span - TAIL_SPARE_ROWS : Math.min(middle - span, total - 2 * span),
    );
    // What the user is reading stays on the screen even when a flood has pushed it out of the store.
    const isPushedOut =
      anchor && !align && anchor.at <= droppedThrough && list.countBefore(anchor, true) === 0;
    if (!isPushedOut) {
      const inSight = list.all.subarray(start, Math.min(total, (middle ?? total) + 2 * span));
      this.window = new Map(
        Array.from(inSight, (row) => [row, (this.sent.has(row) && this.window.get(row)) || show(row)]),
      );
    }
    const rows = [...this.window].map(([row, shown]) => (this.sent.has(row) ? row : shown));
    const row = middle === undefined ? undefined : list.all[middle];
    const target = align && row !== undefined ? { row, align } : undefined;
    this.sent = new Set(this.window.keys());
    this.align = undefined;
    return { total, start, rows, newer: list.length - old, following: !anchor, target, moves: this.moves };
  }
}
