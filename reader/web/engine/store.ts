// Holds a session's entries in order, and applies each change to them, in whatever order batches come.
import type { Decoder } from '../../decode/decoder.ts';
import type { Change, Entry } from '../../decode/entry.ts';
import { lineEntry } from '../../decode/parse/line.ts';
import { type Arrival, BatchSet, type Floors } from './batch-set.ts';
import { Fields } from './fields.ts';
import { type Block, compareRows, merge, Row } from './row.ts';

export interface StoreListener {
  added(row: Row, entry: Entry): void;
  removed(row: Row): void;
  confetti(received: number): void;
}

/** What a commit did to the list. */
export interface Commit {
  fresh: Row[];
  removed: boolean;
  /** Dropped to stay within the limits. */
  evicted: Block[];
}

type Clear = Extract<Change, { type: 'clear' }>;

/** Long lines reach this before the entry limit. DuckDB needs about twice as much. */
const MAX_WEIGHT = 360 * 1024 * 1024;
/** Evicting walks the whole list, so it makes some room. */
const AFTER_EVICTION = 0.99;
const SIBLING_STEP = 2 ** -14;
/** Generous, since the entries that the decoder remembers are mostly held here anyway. */
const RAY_MEMORY = 256 * 1024 * 1024;

export class Store {
  /** In list order, as of the last commit. */
  rows: Row[] = [];
  /** Entries that were evicted. */
  dropped = 0;
  readonly blocks: BatchSet;
  readonly fields = new Fields();
  private decoder: Decoder | undefined;
  private readonly changeable = new Map<string, Row>();
  private readonly removedIds = new Set<string>();
  private readonly clears = new Map<string, Clear>();
  private fresh: Row[] = [];
  private removed = false;
  private count = 0;

  constructor(
    floors: Floors,
    private readonly listener: StoreListener,
    /** Lets a store that follows another keep row ids unique. */
    public nextId = 0,
  ) {
    this.blocks = new BatchSet(floors);
  }

  /** Loads the decoder if these need it. It is large, and most sessions have only lines. */
  async prepare(arrivals: Arrival[]): Promise<void> {
    if (this.decoder || arrivals.every(({ records }) => records.every(({ kind }) => kind === 'line'))) return;
    const { Decoder } = await import('../../decode/decoder.ts');
    this.decoder ??= new Decoder(RAY_MEMORY);
  }

  apply({ block, records, places }: Arrival): void {
    if (block.evicted) return;
    const changes =
      this.decoder?.apply(block.source, records) ??
      records.map((record): Change => ({ type: 'add', entry: lineEntry(block.source, record) }));
    let previous = { seq: 0, place: 0 };
    for (const change of changes) {
      if (change.type === 'confetti') this.listener.confetti(change.received);
      else if (change.type === 'clear') this.clear(change);
      else if (change.type === 'remove') this.remove(change.id);
      else {
        const { entry } = change;
        const offset = entry.seq - block.first;
        const isLine = change.type === 'add' && !entry.dump && records[offset]?.kind === 'line';
        const old = isLine ? undefined : this.changeable.get(entry.id);
        if ((old && change.type === 'add' && old.seq >= entry.seq) || this.isGone(entry)) continue;
        if (old) this.kill(old);
        if (old?.entry?.seq === entry.seq) {
          // It keeps its place, and goes when its content does.
          this.add(entry, old.block, old.at, old.seq, false);
          continue;
        }
        const seq = entry.seq === previous.seq ? previous.place + SIBLING_STEP : entry.seq;
        previous = { seq: entry.seq, place: seq };
        this.add(entry, block, places[offset] ?? entry.received, seq, isLine);
      }
    }
  }

  /** Brings the list up to date with all that was applied. */
  commit(maxEntries: number): Commit {
    const evicted = this.evict(maxEntries);
    const { removed } = this;
    const fresh = this.fresh.filter((row) => row.alive).sort(compareRows);
    this.rows = merge(removed ? this.rows.filter((row) => row.alive) : this.rows, fresh);
    this.fresh = [];
    this.removed = false;
    return { fresh, removed, evicted };
  }

  find(entryId: string): Row | undefined {
    const [sourceId = '', seq] = entryId.split(':');
    const row = this.changeable.get(entryId) ?? this.blocks.rowAt(sourceId, Number(seq));
    return row?.alive ? row : undefined;
  }

  private add(entry: Entry, block: Block, at: number, seq: number, isLine: boolean): void {
    const row = new Row(this.nextId++, block, at, seq, this.fields.add(entry), entry, isLine);
    if (!isLine) this.changeable.set(entry.id, row);
    block.rows.push(row);
    this.fresh.push(row);
    this.count++;
    this.listener.added(row, entry);
  }

  private kill(row: Row): void {
    if (!row.alive) return;
    row.alive = false;
    if (row.entry) this.changeable.delete(row.entry.id);
    this.fields.remove(row.shape);
    this.removed = true;
    this.count--;
    this.listener.removed(row);
  }

  private remove(entryId: string): void {
    // The entry may be yet to come, as in a replay from the newest batch back.
    this.removedIds.add(entryId);
    const row = this.find(entryId);
    if (row) this.kill(row);
  }

  private clear(clear: Clear): void {
    if (clear.seq < (this.clears.get(clear.sourceId)?.seq ?? 0)) return;
    this.clears.set(clear.sourceId, clear);
    for (const row of [...this.rows, ...this.fresh]) {
      if (precedes(clear, row.block.source.id, row.seq, row.entry?.received ?? row.at)) this.kill(row);
    }
  }

  private isGone({ id, sourceId, seq, received }: Entry): boolean {
    for (const clear of this.clears.values()) if (precedes(clear, sourceId, seq, received)) return true;
    return this.removedIds.size > 0 && this.removedIds.has(id);
  }

  private evict(maxEntries: number): Block[] {
    if (this.count <= maxEntries && this.blocks.weight <= MAX_WEIGHT) return [];
    const before = this.count;
    const evicted: Block[] = [];
    let { weight } = this.blocks;
    for (const block of this.blocks.oldestFirst().slice(0, -1)) {
      if (this.count <= maxEntries * AFTER_EVICTION && weight <= MAX_WEIGHT * AFTER_EVICTION) break;
      for (const row of block.rows) this.kill(row);
      weight -= block.weight;
      evicted.push(block);
    }
    this.blocks.remove(new Set(evicted));
    this.dropped += before - this.count;
    return evicted;
  }
}

function precedes(clear: Clear, sourceId: string, seq: number, received: number): boolean {
  return clear.sourceId === sourceId ? seq < clear.seq : received < clear.received;
}
