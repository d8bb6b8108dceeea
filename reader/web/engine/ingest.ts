// Takes a session's batches, from wherever they come, into the store and the browser's storage.

import { messageOf } from '../../../protocol/errors.ts';
import type { Signature } from '../../../protocol/stream/record.ts';
import { type Batch, lastOf, type SourceInfo } from '../../../protocol/stream/record.ts';
import type { SourceBatch } from '../../format/session-file.ts';
import type { Arrival, Floors } from '../../store/batch-set.ts';
import { Store } from '../../store/store.ts';
import type { SourceMemory } from '../../sync/source.ts';
import { Sql } from '../db/sql.ts';
import { type Removed, SavedBatches, type SessionName } from '../storage/saved-batches.ts';
import { joinSmall } from './join.ts';
import { Listing } from './listing.ts';
import type { EngineEvent } from './messages.ts';

const PROMPTING_BYTES = 64 * 1024 * 1024;

export class Ingest {
  protected maxEntries = 0;
  protected store: Store = this.newStore({});
  /** The ids of the entries that are kept from eviction. */
  protected pinned: string[] = [];
  protected database = new Sql();
  protected readonly listing: Listing;
  private saved: SavedBatches | undefined;
  protected ready: Promise<void> = Promise.resolve();
  protected readonly sources = new Map<string, SourceMemory>();
  private readonly opened = Date.now();
  private live = false;
  /** Whether all that was stored is back. Clearing cuts that short. */
  private replayed = false;
  private cleared: { store: Store; stored?: Promise<Removed> } | undefined;

  constructor(protected readonly emit: (event: EngineEvent) => void) {
    this.listing = new Listing(this.store, emit);
  }

  /** Resolves once all that this browser had stored of the session is back. */
  async restore(name: SessionName, known: SourceMemory[]): Promise<void> {
    for (const source of known) this.sources.set(source.info.id, source);
    const saved = new SavedBatches(name, (text) => this.notify(text));
    this.saved = saved;
    this.ready = saved.floors().then(async (floors) => {
      this.reset(floors);
      this.pinned = await saved.pinned();
    });
    await this.ready;
    if (this.pinned.length > 0) this.emit({ type: 'notes', notes: [] });
    await this.replay(saved);
  }

  /** Resolves when the batch is stored. */
  async batch(info: SourceInfo, batch: Batch): Promise<void> {
    await this.ready;
    const source = this.remember(info);
    const arrivals = this.store.blocks.add(source.info, batch);
    source.cursor = Math.max(source.cursor, lastOf(batch));
    const blocks = arrivals.map(({ block }) => block);
    const written = this.saved?.write(source, blocks, this.store.list.length + batch.count);
    await Promise.all([written, this.apply(arrivals, true)]);
  }

  /** Gives whether any of it was new. The user asked for it, so it may bring back what was cleared. */
  async addHistory(batches: SourceBatch[]): Promise<boolean> {
    await this.ready;
    const { added } = this.store.rows.changes;
    await this.addAll(batches, true);
    return this.store.rows.changes.added > added;
  }

  async source({ info, cursor, ...rest }: SourceMemory): Promise<void> {
    await this.ready;
    const source = this.remember(info);
    Object.assign(source, rest, { cursor: Math.max(cursor, source.cursor) });
    await this.saved?.write(source, [], this.store.list.length);
  }

  async signature(info: SourceInfo, signature: Signature): Promise<void> {
    await this.ready;
    await this.saved?.writeSignature(this.remember(info), signature, this.store.list.length);
  }

  setMaxEntries(maxEntries: number): void {
    this.maxEntries = maxEntries;
    this.commit();
  }

  /** Empties the storage at once. The entries stay in memory, out of sight, until `forgetCleared`. */
  async clear(): Promise<void> {
    const floors = this.store.blocks.tops();
    for (const { info, cursor } of this.sources.values())
      floors[info.id] = Math.max(cursor, floors[info.id] ?? 0);
    this.cleared = { store: this.store, stored: this.saved?.clear(floors) };
    this.reset(floors);
    await this.cleared.stored;
  }

  forgetCleared(): void {
    const { weight = 0 } = this.cleared?.store.blocks ?? {};
    this.cleared = undefined;
    // The text lies outside the heap, so an idle worker would never collect it. Asking for as much again makes it.
    for (let asked = 0; asked < weight; asked += PROMPTING_BYTES) new ArrayBuffer(PROMPTING_BYTES);
  }

  /** Brings back what was cleared last, and keeps what has come since. */
  async undoClear(): Promise<void> {
    const { cleared, saved } = this;
    if (!cleared) return;
    this.cleared = undefined;
    const since = this.store.blocks.oldestFirst().map((block) => ({ source: block.source, batch: block }));
    this.use(cleared.store);
    await this.addAll(since, true);
    if (!saved || !cleared.stored) return;
    await saved.putBack(await cleared.stored, this.store.list.length);
    if (!this.replayed) await this.replay(saved);
  }

  private async replay(saved: SavedBatches): Promise<void> {
    const { store } = this;
    for await (const page of saved.newestFirst(this.sources)) {
      if (store !== this.store) return;
      await this.addAll(page);
    }
    this.replayed = true;
  }

  /** For batches that need no keeping: those from storage, a file or an archive. */
  protected addAll(batches: SourceBatch[], evenCleared = false): Promise<void> {
    const arrivals = joinSmall(batches).flatMap(({ source, batch }) => {
      try {
        return this.store.blocks.add(this.remember(source).info, batch, evenCleared);
      } catch (error) {
        this.notify(`Skipped ${batch.count} records of ${source.name}: ${messageOf(error)}.`);
        return [];
      }
    });
    return this.apply(arrivals, false);
  }

  private async apply(arrivals: Arrival[], live: boolean): Promise<void> {
    const { store } = this;
    await store
      .prepare(arrivals)
      .catch((error) => this.notify(`Dumps show as plain text: ${messageOf(error)}.`));
    if (store !== this.store) return;
    this.live = live;
    for (const arrival of arrivals) store.apply(arrival);
    this.commit();
  }

  private notify(text: string): void {
    this.emit({ type: 'notice', text });
  }

  private commit(): void {
    const commit = this.store.commit(this.maxEntries, this.pinned);
    this.listing.committed(commit);
    if (commit.evicted.length > 0) void this.saved?.forget(commit.evicted, commit.rescued);
  }

  private remember(info: SourceInfo): SourceMemory {
    const source = this.sources.get(info.id) ?? { info, cursor: 0, missed: 0 };
    this.sources.set(info.id, source);
    return source;
  }

  private reset(floors: Floors): void {
    this.use(this.newStore(floors));
  }

  /** Only ending the database's worker frees its memory. */
  private use(store: Store): void {
    if (this.store.rows.changes.added > 0) this.restartDatabase('The entries were cleared.');
    this.store = store;
    this.listing.restart(this.store);
  }

  private newStore(floors: Floors): Store {
    return new Store(floors, (received) => {
      if (this.live && received >= this.opened) this.emit({ type: 'confetti' });
    });
  }

  protected restartDatabase(reason: string): void {
    this.database.close(reason);
    this.database = new Sql();
  }
}
