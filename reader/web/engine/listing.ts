// The list that the user sees: the store's rows under the current filter, sent to the page as it changes.
import type { Entry } from '../../decode/entry.ts';
import type { RuleSet, Search } from './matcher.ts';
import type { EngineEvent, Move, Shown } from './messages.ts';
import { Pacer } from './pacer.ts';
import { merge, type Row } from './row.ts';
import type { Commit, Store } from './store.ts';
import { summarize } from './summary.ts';
import { Viewport } from './viewport.ts';

/** Rows that pass a search: the database finds those held already, and memory tests each that arrives. */
interface Selection {
  search: Search;
  rows: Row[];
  arrived: Set<Row>;
}

/** More rows than this within one long rest is a flood, which nobody can read: draw less often. */
const FLOOD_ROWS = 200;
const FLOOD_REST_MS = 250;
const FRAME_REST_MS = 20;
const SUMMARY_REST_MS = 250;

export class Listing {
  private readonly viewport = new Viewport();
  private shown: Selection | undefined;
  private pending: Selection | undefined;
  private rules: RuleSet | undefined;
  private arrivals = 0;
  private countedFrom = 0;
  private readonly frames = new Pacer(
    () => this.sendFrame(),
    () => this.restAfterFrame(),
  );
  private readonly summaries = new Pacer(
    () => this.sendSummary(),
    (took) => Math.max(SUMMARY_REST_MS, took * 15),
  );

  constructor(
    private store: Store,
    private readonly emit: (event: EngineEvent) => void,
  ) {}

  get rows(): readonly Row[] {
    return this.shown?.rows ?? this.store.rows;
  }

  /** The ids of the listed rows, or undefined when that is all of them. */
  get scope(): Float64Array | undefined {
    return this.shown && new Float64Array(this.shown.rows.map((row) => row.id));
  }

  added(row: Row, entry: Entry): void {
    if (this.shown?.search.matches(entry)) this.shown.arrived.add(row);
    if (this.pending?.search.matches(entry)) this.pending.arrived.add(row);
  }

  committed({ fresh, removed }: Commit): void {
    for (const selection of [this.shown, this.pending]) {
      if (!selection) continue;
      const kept = removed ? selection.rows.filter((row) => row.alive) : selection.rows;
      selection.rows = merge(
        kept,
        fresh.filter((row) => selection.arrived.has(row)),
      );
      selection.arrived.clear();
    }
    this.arrivals += fresh.length;
    this.frames.request();
    this.summaries.request();
  }

  /** The old list stays until `find` has given the rows held now that pass. A later call wins, and this one gives false. */
  async select(
    search: Search | undefined,
    find: (wanted: () => boolean) => Promise<Row[]>,
  ): Promise<boolean> {
    const selection = search && { search, rows: [], arrived: new Set<Row>() };
    this.pending = selection;
    if (selection) {
      try {
        const found = await find(() => this.pending === selection);
        if (this.pending !== selection) return false;
        this.pending.rows = merge(found, selection.rows);
      } finally {
        if (this.pending === selection) this.pending = undefined;
      }
    }
    this.shown = selection;
    this.restart(this.store);
    return true;
  }

  restart(store: Store): void {
    if (store !== this.store && this.shown) this.shown.rows = [];
    this.store = store;
    this.viewport.reset();
    this.sendFrame();
    this.sendSummary();
  }

  move(move: Move, span: number): void {
    const { viewport, store, rows } = this;
    viewport.span = span;
    viewport.moves++;
    if (move.to === 'tail') viewport.follow();
    if (move.to === 'stay') viewport.hold(store.find(move.id) ?? rows[0], store.find(move.last));
    if (move.to === 'index') viewport.hold(rows[move.index] ?? rows.at(-1), store.rows.at(-1), 'start');
    if (move.to === 'entry') viewport.hold(store.find(move.id), store.rows.at(-1), 'center');
    this.sendFrame();
  }

  pause(paused: boolean): void {
    this.viewport.pause(this.store.rows, paused);
    this.sendFrame();
  }

  setRules(rules: RuleSet | undefined): void {
    this.rules = rules;
    this.viewport.redraw();
    this.sendFrame();
  }

  show(row: Row): Shown {
    const entry = this.store.blocks.entryOf(row);
    const found = this.shown?.search.found(entry) ?? [];
    return { row: row.id, entry, found, marks: this.rules?.marks(entry) ?? [] };
  }

  private sendFrame(): void {
    const frame = this.viewport.frame(this.rows, (row) => this.show(row));
    this.emit({ type: 'frame', frame: { ...frame, held: this.store.rows.length } });
  }

  private restAfterFrame(): number {
    const flood = this.arrivals > FLOOD_ROWS;
    if (flood || performance.now() - this.countedFrom > FLOOD_REST_MS) {
      this.arrivals = 0;
      this.countedFrom = performance.now();
    }
    return flood ? FLOOD_REST_MS : FRAME_REST_MS;
  }

  private sendSummary(): void {
    this.emit({ type: 'summary', summary: summarize(this.store, this.rows) });
  }
}
