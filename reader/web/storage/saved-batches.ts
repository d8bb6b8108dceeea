// Keeps one session's batches in IndexedDB. Every write is a plain put, so two tabs can share the work.

import { unwrap } from 'idb';
import { messageOf } from '../../../protocol/errors.ts';
import type { Signature } from '../../../protocol/stream/record.ts';
import { lastOf } from '../../../protocol/stream/record.ts';
import type { SourceBatch } from '../../format/session-file.ts';
import type { Block, Floors } from '../../store/batch-set.ts';
import type { SourceMemory } from '../../sync/source.ts';
import { takeNewest } from '../engine/join.ts';
import { type BatchKey, keysOf, openStorage, type Storage, type StoredSession } from './schema.ts';

export type SessionName = Pick<StoredSession, 'token' | 'address'>;

/** Records read back at a time. The first page is small, so that the tail shows at once. */
const FIRST_PAGE_RECORDS = 200;
const PAGE_RECORDS = 16_000;
/** By then a new entry has been drawn. A write would take the processor from that. */
const WRITE_AFTER_MS = 10;

/** What a clear took out of each store, as it was stored. */
export type Removed = { name: string; keys: IDBRequest<IDBValidKey[]>; values: IDBRequest<unknown[]> }[];

interface Unwritten {
  sources: Map<string, SourceMemory>;
  blocks: Block[];
  signatures: [sourceId: string, Signature][];
  entries: number;
}

const nothingUnwritten = (): Unwritten => ({ sources: new Map(), blocks: [], signatures: [], entries: 0 });

export class SavedBatches {
  private storage: Storage | undefined;
  /** After a failed write nothing more is written, so that the stored cursor never passes a hole. */
  private failed = false;
  private unwritten = nothingUnwritten();
  private written = Promise.resolve();
  /** The batches up to this key are still to be read back. They may hold pinned entries, so `forget` spares them. */
  private unread: IDBValidKey | undefined;

  constructor(
    private readonly session: SessionName,
    private readonly notify: (text: string) => void,
  ) {
    this.unread = [session.token, []];
  }

  /** Opens the storage, and so comes first. */
  async floors(): Promise<Floors> {
    try {
      this.storage = await openStorage();
      return (await this.storage.get('cleared', this.session.token)) ?? {};
    } catch (error) {
      this.fail(error);
      return {};
    }
  }

  /** The ids of the entries that have stored notes. */
  async pinned(): Promise<string[]> {
    const notes = await this.storage?.getAll('notes', keysOf(this.session.token)).catch(() => []);
    return (notes ?? []).map(({ entry }) => entry);
  }

  async *newestFirst(sources: ReadonlyMap<string, SourceMemory>): AsyncGenerator<SourceBatch[]> {
    const { storage, session } = this;
    if (!storage) return;
    const keys = await storage.getAllKeys('batches', keysOf(session.token));
    const read = async (wanted: number): Promise<SourceBatch[]> => {
      const page = takeNewest(keys, wanted, (key) => key[4]);
      const range = IDBKeyRange.bound(page[0], page.at(-1));
      // Another tab may have changed the range since, so its keys are read again with its values.
      const { store } = storage.transaction('batches');
      const [found, values] = await Promise.all([store.getAllKeys(range), store.getAll(range)]);
      return found.flatMap(([, , sourceId, first, count], index) => {
        const [source, data] = [sources.get(sourceId)?.info, values[index]];
        return source && data ? [{ source, batch: { first, count, data } }] : [];
      });
    };
    const readIfAny = (wanted: number): Promise<SourceBatch[]> | undefined =>
      keys.length > 0 ? read(wanted) : undefined;
    try {
      for (let next = readIfAny(FIRST_PAGE_RECORDS); next; ) {
        const page = await next;
        this.unread = keys.at(-1);
        // The disk works while this page is parsed.
        next = readIfAny(PAGE_RECORDS);
        yield page;
      }
    } finally {
      this.unread = undefined;
    }
  }

  /** What comes during a write shares the next one, as a transaction costs far more than a batch. */
  write(source: SourceMemory, blocks: Block[], entries: number): Promise<void> {
    if (this.unwritten.sources.size === 0)
      this.written = this.written
        .then(() => new Promise((due) => setTimeout(due, WRITE_AFTER_MS)))
        .then(() => this.writeWaiting());
    const { unwritten } = this;
    unwritten.sources.set(source.info.id, source);
    unwritten.blocks.push(...blocks);
    unwritten.entries = entries;
    return this.written;
  }

  writeSignature(source: SourceMemory, signature: Signature, entries: number): Promise<void> {
    const written = this.write(source, [], entries);
    this.unwritten.signatures.push([source.info.id, signature]);
    return written;
  }

  /** Deletes these blocks' batches, which are the oldest, and all that are older, and writes `rescued`. */
  async forget(blocks: Block[], rescued: Block[]): Promise<void> {
    const { token } = this.session;
    const lasts = new Map(blocks.map((block) => [block.source.id, lastOf(block)]));
    const [after, through] = [this.unread ?? [token], this.keyOf(blocks.at(-1) as Block)];
    await this.written;
    await this.change((store) => {
      if (indexedDB.cmp(after, through) < 0) store('batches').delete(IDBKeyRange.bound(after, through, true));
      for (const block of rescued) store('batches').put(block.data, this.keyOf(block));
      for (const [id, last] of lasts)
        store('signatures').delete(IDBKeyRange.bound([token, id], [token, id, last, []]));
    });
  }

  async clear(floors: Floors): Promise<Removed> {
    const { token } = this.session;
    const removed: Removed = [];
    // Now, or what comes after the clear could join it and be deleted.
    void this.writeWaiting();
    // Deleting comes first and alone, since it must work when the quota is full.
    const take = (name: string): Promise<void> =>
      this.change((store) => {
        const range = name === 'cleared' ? token : keysOf(token);
        removed.push({ name, keys: store(name).getAllKeys(range), values: store(name).getAll(range) });
        store(name).delete(range);
      });
    await Promise.all([
      take('batches'),
      take('signatures'),
      take('cleared'),
      this.change((store) => store('cleared').put(floors, token)),
    ]);
    await this.count(0);
    return removed;
  }

  /** Undoes `clear`. The session then has this many entries. */
  async putBack(removed: Removed, entries: number): Promise<void> {
    await this.change((store) => {
      store('cleared').delete(this.session.token);
      for (const { name, keys, values } of removed) {
        const [allKeys, allValues] = [keys.result ?? [], values.result ?? []];
        for (const [index, key] of allKeys.entries()) store(name).put(allValues[index], key);
      }
    });
    await this.count(entries);
  }

  private async count(entries: number): Promise<void> {
    const { token } = this.session;
    const stored = await this.storage?.get('sessions', token);
    if (stored) await this.change((store) => store('sessions').put({ ...stored, entries }, token));
  }

  private async writeWaiting(): Promise<void> {
    const { sources, blocks, signatures, entries } = this.unwritten;
    this.unwritten = nothingUnwritten();
    if (this.failed || sources.size === 0) return;
    const { token } = this.session;
    await this.change((store) => {
      for (const block of blocks) store('batches').put(block.data, this.keyOf(block));
      for (const [id, source] of sources) store('sources').put(source, [token, id]);
      for (const [id, one] of signatures) store('signatures').put(one, [token, id, one.last, one.first]);
      const name = blocks.at(-1)?.source.name;
      if (name !== undefined)
        store('sessions').put({ ...this.session, name, updated: Date.now(), entries }, token);
    });
  }

  private keyOf({ received, source, first, count }: Block): BatchKey {
    return [this.session.token, received, source.id, first, count];
  }

  /** Commits without waiting for the event loop. Never fails: the page goes on in memory. */
  private async change(edit: (store: (name: string) => IDBObjectStore) => void): Promise<void> {
    if (!this.storage) return;
    try {
      const names = [...this.storage.objectStoreNames];
      const wrapped = this.storage.transaction(names, 'readwrite', { durability: 'relaxed' });
      const transaction = unwrap(wrapped);
      edit((name) => transaction.objectStore(name));
      transaction.commit();
      await wrapped.done;
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    if (this.failed) return;
    this.failed = true;
    this.notify(
      error instanceof Error && error.name === 'QuotaExceededError'
        ? 'Browser storage is full, so new entries are kept in memory only. Delete stored sessions on the start page.'
        : `Browser storage failed (${messageOf(error)}), so new entries are kept in memory only.`,
    );
  }
}
