// Holds a session's entries in order, and applies each change to them, in whatever order batches come.

import { encodeBatch, openBatch } from '../../protocol/stream/batch.ts';
import { localTime } from '../../protocol/stream/clock.ts';
import type { LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import type { Decoder } from '../decode/decoder.ts';
import type { Change, Entry } from '../decode/entry.ts';
import type { Arrival, Block, Floors } from './batch-set.ts';
import { BatchSet } from './batch-set.ts';
import { compareRows, positionOf, RowList } from './row-list.ts';
import type { Place, Row } from './rows.ts';
import { Rows } from './rows.ts';
/** What a commit did to the list. */
export interface Commit {
  /** In the order of the list. */
  fresh: Row[];
  removed: boolean;
  /** Dropped to stay within the limits. */
  evicted: Block[];
  /** Those that now hold the pinned entries of the evicted ones, one each. */
  rescued: Block[];
}

type Clear = Extract<Change, { type: 'clear' }>;

/** Long lines reach this before the limit of entries. It grows with a limit of over a million. */
const WEIGHT_PER_MILLION = 360 * 1024 * 1024;
/** Evicting walks the whole list, so it makes some room. */
const AFTER_EVICTION = 0.99;
const SIBLING_STEP = 2 ** -14;
/** Generous, since the entries that the decoder remembers are mostly held here anyway. */
const RAY_MEMORY = 256 * 1024 * 1024;

export class Store {
  readonly rows = new Rows();
  /** As of the last commit. */
  readonly list = new RowList(this.rows);
  readonly blocks: BatchSet;
  /** Entries that were evicted, and the place of the newest. */
  dropped = 0;
  droppedThrough = Number.NEGATIVE_INFINITY;
  private decoder: Decoder | undefined;
  /** The entries that later records can change, by id. */
  private readonly changeable = new Map<string, { row: Row; block: Block }>();
  private readonly removedIds = new Set<string>();
  private readonly clears = new Map<string, Clear>();
  private fresh: Row[] = [];
  private removals = 0;

  constructor(
    floors: Floors = {},
    private readonly onConfetti: (received: number) => void = () => {},
  ) {
    this.blocks = new BatchSet(floors);
  }

  /** Loads the decoder if these need it. It is large, and most sessions have only lines. */
  async prepare(arrivals: Arrival[]): Promise<void> {
    if (this.decoder || !arrivals.some(({ records }) => records.some(isDump))) return;
    const { Decoder } = await import('../decode/decoder.ts');
    this.decoder ??= new Decoder(RAY_MEMORY);
  }

  apply({ block, records, places, close }: Arrival): void {
    if (block.evicted) return;
    const { source } = block;
    for (let offset = 0; offset < records.length; offset++) {
      const record = records[offset] as LogRecord;
      if (this.decoder && isDump(record))
        this.applyChanges(this.decoder.apply(source, [record]), block, places);
      else if (!this.isGone(source, record))
        this.keep(this.rows.addLine(source, record, places[offset] as number), block);
    }
    close?.();
  }

  /** Brings the list up to date with all that was applied. The entries with the ids in `pinned` are not evicted. */
  commit(maxEntries = Number.POSITIVE_INFINITY, pinned: Iterable<string> = []): Commit {
    const { rows, list } = this;
    const { evicted, rescued } = this.evict(maxEntries, pinned);
    const removed = this.removals !== rows.changes.removed;
    const fresh = removed ? this.fresh.filter((row) => rows.shapeOf(row)) : this.fresh;
    if (removed) list.dropRemoved();
    list.merge(fresh.sort((a, b) => compareRows(rows, a, b)));
    this.fresh = [];
    this.removals = rows.changes.removed;
    return { fresh, removed, evicted, rescued };
  }

  find(entryId: string): Row | undefined {
    const [sourceId = '', seq] = entryId.split(':');
    const { rows } = this;
    const isIt = (row: Row): boolean =>
      rows.shapeOf(row) !== undefined && positionOf(rows, row).seq === Number(seq);
    return this.changeable.get(entryId)?.row ?? this.blocks.blockOf(sourceId, Number(seq))?.rows.find(isIt);
  }

  /** Whether the entry of this record is not here because the user or the program cleared or removed it. */
  hasCleared(entryId: string, seq: number): boolean {
    const [sourceId = ''] = entryId.split(':');
    const { blocks, clears } = this;
    // A record that is held proves no clear by itself: a dump has no entry until the decoder has loaded.
    return (
      this.find(entryId) === undefined &&
      (this.removedIds.has(entryId) ||
        seq <= (blocks.floors[sourceId] ?? 0) ||
        seq < (clears.get(sourceId)?.seq ?? 0) ||
        (clears.size > 0 && (blocks.blockOf(sourceId, seq)?.first ?? seq + 1) <= seq))
    );
  }

  private applyChanges(changes: Change[], block: Block, places: number[]): void {
    let previous = { seq: 0, place: 0 };
    for (const change of changes) {
      if (change.type === 'confetti') this.onConfetti(change.received);
      else if (change.type === 'clear') this.clear(change);
      else if (change.type === 'remove') this.remove(change.id);
      else {
        const { entry } = change;
        const old = this.changeable.get(entry.id);
        const oldPlace = old && positionOf(this.rows, old.row);
        const isSameContent = old && this.rows.whole(old.row)?.seq === entry.seq;
        if (
          (oldPlace && change.type === 'add' && oldPlace.seq >= entry.seq) ||
          this.isCleared(entry) ||
          this.removedIds.has(entry.id)
        )
          continue;
        if (old) this.drop(old.row);
        if (isSameContent && oldPlace) {
          // It keeps its place, and goes when its content does.
          this.addWhole(entry, old.block, oldPlace);
          continue;
        }
        previous = {
          seq: entry.seq,
          place: entry.seq === previous.seq ? previous.place + SIBLING_STEP : entry.seq,
        };
        this.addWhole(entry, block, {
          at: places[entry.seq - block.first] ?? entry.received,
          seq: previous.place,
        });
      }
    }
  }

  private addWhole(entry: Entry, block: Block, place: Place): void {
    const row = this.rows.addEntry(block.source, entry, place);
    this.changeable.set(entry.id, { row, block });
    this.keep(row, block);
  }

  private keep(row: Row, block: Block): void {
    block.rows.push(row);
    this.fresh.push(row);
  }

  private drop(row: Row): void {
    const entry = this.rows.shapeOf(row) && this.rows.whole(row);
    if (entry) this.changeable.delete(entry.id);
    this.rows.remove(row);
  }

  private remove(entryId: string): void {
    // The entry may be yet to come, as in a replay from the newest batch back.
    this.removedIds.add(entryId);
    const row = this.find(entryId);
    if (row !== undefined) this.drop(row);
  }

  private clear(clear: Clear): void {
    if (clear.seq < (this.clears.get(clear.sourceId)?.seq ?? 0)) return;
    this.clears.set(clear.sourceId, clear);
    for (const row of [...this.list.all, ...this.fresh]) {
      if (!this.rows.shapeOf(row)) continue;
      const { sourceId, seq, at } = positionOf(this.rows, row);
      if (precedes(clear, { sourceId, seq, received: this.rows.whole(row)?.received ?? at })) this.drop(row);
    }
  }

  private isGone(source: SourceInfo, { seq, time }: LogRecord): boolean {
    return (
      this.clears.size > 0 && this.isCleared({ sourceId: source.id, seq, received: localTime(source, time) })
    );
  }

  private isCleared(entry: Cleared): boolean {
    for (const clear of this.clears.values()) if (precedes(clear, entry)) return true;
    return false;
  }

  private evict(maxEntries: number, pinned: Iterable<string>): Pick<Commit, 'evicted' | 'rescued'> {
    const { rows, blocks } = this;
    const maxWeight = WEIGHT_PER_MILLION * Math.max(1, maxEntries / 1e6);
    if (rows.count <= maxEntries && blocks.weight <= maxWeight) return { evicted: [], rescued: [] };
    const before = rows.count;
    const pinnedRows = new Set(Array.from(pinned, (id) => this.find(id)));
    const evicted: Block[] = [];
    const rescues: (() => Block | undefined)[] = [];
    let { weight } = blocks;
    for (const block of blocks.oldestFirst().slice(0, -1)) {
      const count = rows.count + rescues.length;
      if (count <= maxEntries * AFTER_EVICTION && weight <= maxWeight * AFTER_EVICTION) break;
      for (const row of block.rows) {
        if (pinnedRows.has(row)) rescues.push(this.rescue(row, block));
        this.drop(row);
      }
      weight -= block.weight;
      this.droppedThrough = Math.max(this.droppedThrough, block.lastAt);
      evicted.push(block);
    }
    blocks.remove(new Set(evicted));
    const rescued = rescues.flatMap((rescue) => rescue() ?? []);
    this.dropped += before - rows.count;
    return { evicted, rescued };
  }

  /** Gives a function that adds the entry again, in a block of its own, once this one has gone. */
  private rescue(row: Row, block: Block): () => Block | undefined {
    // A copy, since its texts are slices of the segment's.
    const entry = structuredClone(this.rows.entry(row));
    const place = positionOf(this.rows, row);
    const record = openBatch(block).records.filter(({ seq }) => seq === entry.seq);
    return () => {
      if (record.length > 0) this.blocks.add(block.source, encodeBatch(record), true);
      const own = this.blocks.blockOf(entry.sourceId, entry.seq);
      if (own) this.addWhole(entry, own, place);
      return own;
    };
  }
}

type Cleared = Pick<Entry, 'sourceId' | 'seq' | 'received'>;

function precedes(clear: Clear, { sourceId, seq, received }: Cleared): boolean {
  return clear.sourceId === sourceId ? seq < clear.seq : received < clear.received;
}

function isDump({ kind }: LogRecord): boolean {
  return kind === 'ray' || kind === 'dump';
}
