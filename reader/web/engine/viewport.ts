// Chooses the rows that the page draws: the tail, or those around where the user has scrolled to.
import type { Frame, Shown } from './messages.ts';
import { countUpTo, indexOf, type Row } from './row.ts';

/** Above the screen while following: enough to start a scroll, and no more for a flood to redraw. */
const TAIL_SPARE_ROWS = 15;

export class Viewport {
  /** Rows that fit on the screen. */
  span = 50;
  moves = 0;
  private anchor: Row | undefined;
  private align: 'start' | 'center' | undefined;
  /** The last row when the user stopped following, or paused. Null if there was none. */
  private seen: Row | null | undefined;
  private paused = false;
  private window: Row[] = [];
  private sent = new Set<Row>();

  follow(): void {
    this.anchor = undefined;
    if (!this.paused) this.seen = undefined;
  }

  /** `align` has the page scroll to the row. */
  hold(row: Row | undefined, newest: Row | undefined, align?: 'start' | 'center'): void {
    if (!row) return;
    if (this.seen === undefined) this.seen = newest ?? row;
    this.anchor = row;
    this.align = align;
  }

  pause(all: readonly Row[], paused: boolean): void {
    this.paused = paused;
    if (paused) this.seen = all.at(-1) ?? null;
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

  frame(list: readonly Row[], show: (row: Row) => Shown): Omit<Frame, 'held'> {
    const { anchor, align, seen, span } = this;
    const old = seen === undefined ? list.length : seen ? countUpTo(list, seen) : 0;
    const total = this.paused ? old : list.length;
    const middle = anchor && Math.min(indexOf(list, anchor), total - 1);
    const start = Math.max(
      0,
      middle === undefined ? total - span - TAIL_SPARE_ROWS : Math.min(middle - span, total - 2 * span),
    );
    // What the user is reading stays on the screen even when a flood has pushed it out of the store.
    if (!anchor?.block.evicted)
      this.window = list.slice(start, Math.min(total, (middle ?? total) + 2 * span));
    const rows = this.window.map((row) => (this.sent.has(row) ? row.id : show(row)));
    const row = middle === undefined ? undefined : list[middle]?.id;
    const target = align && row !== undefined ? { row, align } : undefined;
    this.sent = new Set(this.window);
    this.align = undefined;
    return { total, start, rows, newer: list.length - old, following: !anchor, target, moves: this.moves };
  }
}
