// What the dashboard keeps in IndexedDB. A change of layout needs a new version and an upgrade step.

import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import type { Batch, Signature } from '../../../protocol/stream/record.ts';
import type { Note } from '../../../protocol/together/messages.ts';
import type { Floors } from '../../store/batch-set.ts';
import type { SourceMemory } from '../../sync/source.ts';

export interface StoredSession {
  token: string;
  /** The path and fragment that open it. */
  address: string;
  /** Of the source that was last heard from. */
  name: string;
  updated: number;
  entries: number;
}

/** Token, when its last record was received, source id, first record and count: so in order of age. */
export type BatchKey = [string, number, string, number, number];

/** The end's signature has the `last` of the one before it, and a greater `first`. */
type SignatureKey = [token: string, sourceId: string, last: number, first: number];

/** This browser's key for a session's notes, and the authors that it has hidden there. */
export interface Author {
  seed: string;
  hidden: Pick<Note, 'author' | 'name'>[];
}

interface Schema extends DBSchema {
  sessions: { key: string; value: StoredSession };
  sources: { key: [token: string, sourceId: string]; value: SourceMemory };
  batches: { key: BatchKey; value: Batch['data'] };
  cleared: { key: string; value: Floors };
  signatures: { key: SignatureKey; value: Signature };
  notes: { key: [token: string, sig: string]; value: Note };
  authors: { key: string; value: Author };
}

export type Storage = IDBPDatabase<Schema>;

const VERSION = 3;
const STORES = ['sessions', 'sources', 'batches', 'cleared', 'signatures', 'notes', 'authors'] as const;
let opened: Promise<Storage> | undefined;

export async function openStorage(): Promise<Storage> {
  opened ??= openDB<Schema>('peertail', VERSION, {
    upgrade(storage) {
      for (const store of STORES)
        if (!storage.objectStoreNames.contains(store)) storage.createObjectStore(store);
    },
    // A newer page wants to upgrade the layout.
    blocking: () => void opened?.then((storage) => storage.close()),
  });
  return opened;
}

/** Every key that starts with the token. An array sorts after any number or string. */
export function keysOf(token: string): IDBKeyRange {
  return IDBKeyRange.bound([token], [token, []]);
}

export async function storedSessions(): Promise<StoredSession[]> {
  return (await (await openStorage()).getAll('sessions')).sort((a, b) => b.updated - a.updated);
}

export async function storedSources(token: string): Promise<SourceMemory[]> {
  return (await openStorage()).getAll('sources', keysOf(token));
}

export async function deleteSession(token: string): Promise<void> {
  const transaction = (await openStorage()).transaction(STORES, 'readwrite');
  await Promise.all([
    transaction.objectStore('sessions').delete(token),
    transaction.objectStore('cleared').delete(token),
    transaction.objectStore('sources').delete(keysOf(token)),
    transaction.objectStore('batches').delete(keysOf(token)),
    transaction.objectStore('signatures').delete(keysOf(token)),
    transaction.objectStore('notes').delete(keysOf(token)),
    transaction.objectStore('authors').delete(token),
    transaction.done,
  ]);
}
