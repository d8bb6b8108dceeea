// The list that the user sees: the store's rows under the current filter, sent to the page as it changes.

import type { Position } from '../../store/row-list.ts';
import { RowList } from '../../store/row-list.ts';
import type { Row } from '../../store/rows.ts';
import type { StatedList } from '../../store/stated-list.ts';
import type { Commit, Store } from '../../store/store.ts';
import type { RuleSet, Search } from './matcher.ts';
import type { EngineEvent, Move, Shown } from './messages.ts';
import { Pacer } from './pacer.ts';
import { summarize } from './summary.ts';
import { Viewport } from './viewport.ts';

interface Selection {
  search: Search;
  passes(row: Row): boolean;
  list: RowList;
}

/** More rows than this within one long rest is a flood, which nobody can read: draw less often. */
const FLOOD_ROWS = 200;
const FLOOD_REST_MS = 250;
/** Beyond this, drawing takes its time from the entries that are still to come. */
const BULK = { rows: 10_000, restMs: 750 };
/** A slow search lets other work in this often. */
const SEARCH_TURN_MS = 200;
const REORDER_AFTER_MS = 300;
const FRAME_REST_MS = 20;
const SUMMARY_REST_MS = 250;

export class Listing {
  private readonly viewport = new Viewport();
  private shown: Selection | undefined;
  /** The same rows in another order, if the user wants that. */
  private stated: StatedList | undefined;
  private Stated: typeof StatedList | undefined;
  private reordering: ReturnType<typeof setTimeout> | undefined;
  private searches = 0;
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

  get list(): RowList {
    return this.stated ?? this.asReceived;
  }

  committed({ fresh, removed }: Commit): void {
    const { shown, stated } = this;
    let listed = fresh;
    if (shown) {
      if (removed) shown.list.dropRemoved();
      // Tested in the order in which they were added, which is the quick one.
      const passing = new Set(Int32Array.from(fresh).sort().filter(shown.passes));
      listed = fresh.filter((row) => passing.has(row));
      shown.list.merge(listed);
    }
    if (stated) {
      if (removed) stated.dropRemoved();
      stated.learn(fresh);
      stated.add(listed);
      if (stated.isStale) this.reorderSoon();
    }
    this.arrivals += fresh.length;
    this.frames.request();
    this.summaries.request();
  }

  /** The old list stays until the new one is whole. A later call wins, and this one then gives false. */
  async select(search: Search | undefined): Promise<boolean> {
    const [turn, { store }] = [++this.searches, this];
    let restedAt = performance.now();
    const rest = async (): Promise<boolean> => {
      await new Promise((resolve) => setTimeout(resolve));
      restedAt = performance.now();
      return turn === this.searches && store === this.store;
    };
    const passes = search?.matcherFor(store.rows);
    const list =
      passes &&
      (await search?.select(
        store.rows,
        store.list,
        passes,
        () => performance.now() - restedAt < SEARCH_TURN_MS || rest(),
      ));
    if (turn !== this.searches) return false;
    if (store !== this.store) return this.select(search);
    this.shown = search && passes && list && { search, passes, list };
    this.restart(store);
    return true;
  }

  restart(store: Store): void {
    const search = store !== this.store && this.shown?.search;
    if (search) {
      const passes = search.matcherFor(store.rows);
      this.shown = { search, passes, list: new RowList(store.rows, store.list.all.filter(passes)) };
    }
    this.store = store;
    if (!this.Stated || this.stated?.store !== store) this.stated = this.Stated && new this.Stated(store);
    this.stated?.relist(this.asReceived.all);
    this.viewport.reset();
    this.sendFrame();
    this.sendSummary();
  }

  setOrder(Stated: typeof StatedList | undefined): void {
    if (Stated === this.Stated) return;
    this.Stated = Stated;
    this.restart(this.store);
  }

  move(move: Move, span: number): void {
    const { viewport, store } = this;
    const { all } = this.list;
    viewport.span = span;
    viewport.moves++;
    if (move.to === 'tail') viewport.follow();
    if (move.to === 'stay')
      viewport.hold(this.position(store.find(move.id) ?? all[0]), this.position(store.find(move.last)));
    if (move.to === 'index')
      viewport.hold(this.position(all[move.index] ?? all.at(-1)), this.newest, 'start');
    if (move.to === 'entry') viewport.hold(this.position(store.find(move.id)), this.newest, 'center');
    this.sendFrame();
  }

  pause(paused: boolean): void {
    this.viewport.pause(this.newest, paused);
    this.sendFrame();
  }

  setRules(rules: RuleSet | undefined): void {
    this.rules = rules;
    this.viewport.redraw();
    this.sendFrame();
  }

  show(row: Row): Shown {
    const entry = this.store.rows.entry(row);
    const found = this.shown?.search.found(entry) ?? [];
    return { row, entry, found, marks: this.rules?.marks(entry) ?? [] };
  }

  private get asReceived(): RowList {
    return this.shown?.list ?? this.store.list;
  }

  /** It sorts the whole list, so it waits until older entries stop coming. */
  private reorderSoon(): void {
    clearTimeout(this.reordering);
    this.reordering = setTimeout(() => {
      this.stated?.relist(this.asReceived.all);
      this.frames.request();
      this.summaries.request();
    }, REORDER_AFTER_MS);
  }

  private get newest(): Position | undefined {
    return this.position((this.stated ?? this.store.list).all.at(-1));
  }

  private position(row: Row | undefined): Position | undefined {
    return row === undefined ? undefined : this.list.positionOf(row);
  }

  private sendFrame(): void {
    const frame = this.viewport.frame(this.list, this.store.droppedThrough, (row) => this.show(row));
    this.emit({ type: 'frame', frame: { ...frame, held: this.store.list.length } });
  }

  private restAfterFrame(): number {
    const flood = this.arrivals > FLOOD_ROWS;
    const floodRestMs = this.arrivals > BULK.rows ? BULK.restMs : FLOOD_REST_MS;
    if (flood || performance.now() - this.countedFrom > FLOOD_REST_MS) {
      this.arrivals = 0;
      this.countedFrom = performance.now();
    }
    return flood ? floodRestMs : FRAME_REST_MS;
  }

  private sendSummary(): void {
    this.emit({ type: 'summary', summary: summarize(this.store, this.list) });
  }
}
