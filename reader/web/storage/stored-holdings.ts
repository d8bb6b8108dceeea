// What this browser has stored of a session, as runs to hand on. Loaded on demand.

import type { Holdings } from '../../../protocol/history/holdings.ts';
import { isDueAfter } from '../../../protocol/history/holdings.ts';
import type { Batch, Signature } from '../../../protocol/stream/record.ts';
import type { Source } from '../../sync/source.ts';
import type { BatchKey } from './schema.ts';
import { keysOf, openStorage, type Storage } from './schema.ts';

const SIGNATURES_AT_ONCE = 200;

/** `sources` gives those that may be handed on just now. */
export function storedHoldings(token: string, sources: () => Source[]): Holdings {
  /** The batches' keys by first record, for the run last asked for. Listing them takes long in a large session. */
  let listed: { state: string; keys: Map<number, BatchKey> } | undefined;
  const sourceOf = (id: string): Source | undefined => sources().find(({ info }) => info.id === id);

  async function keysFor(storage: Storage, id: string): Promise<Map<number, BatchKey>> {
    const state = `${id} ${sourceOf(id)?.cursor}`;
    if (listed?.state !== state) {
      const all = await storage.getAllKeys('batches', keysOf(token));
      listed = { state, keys: new Map(all.filter((key) => key[2] === id).map((key) => [key[3], key])) };
    }
    return listed.keys;
  }

  return {
    runs: async () =>
      sources().map(({ info: { id, started }, cursor, exit }) => ({
        id,
        started,
        first: 1,
        last: cursor,
        ended: exit !== undefined,
      })),
    provenance: async (id) => sourceOf(id)?.provenance,
    async *stretches(id, after) {
      const storage = await openStorage();
      const keys = await keysFor(storage, id);
      for (let from: IDBValidKey = [token, id, after]; ; ) {
        const range = IDBKeyRange.bound(from, [token, id, []], true);
        const signatures: Signature[] = await storage.getAll('signatures', range, SIGNATURES_AT_ONCE);
        if (signatures.length === 0) return;
        for (const signature of signatures) {
          const batches = isDueAfter(after, signature) && (await batchesUnder(storage, keys, signature));
          if (batches) yield { ...signature, batches };
          from = [token, id, signature.last, signature.first];
        }
      }
    },
  };
}

/** Undefined where any is missing: it was cleared or evicted, or came by a way that cut it anew. */
async function batchesUnder(
  storage: Storage,
  keys: Map<number, BatchKey>,
  { first, last }: Signature,
): Promise<Batch[] | undefined> {
  const wanted: BatchKey[] = [];
  for (let next = first; next <= last; ) {
    const key = keys.get(next);
    if (!key) return undefined;
    wanted.push(key);
    next += key[4];
  }
  const { store } = storage.transaction('batches');
  const batches = await Promise.all(
    wanted.map(async (key) => ({ first: key[3], count: key[4], data: await store.get(key) })),
  );
  return batches.every((batch): batch is Batch => batch.data !== undefined) ? batches : undefined;
}
