// Keeps a session's notes, and this browser's author key for it, in IndexedDB.

import { messageOf } from '../../../protocol/errors.ts';
import { randomSeed } from '../../../protocol/session/keys.ts';
import type { Note } from '../../../protocol/together/messages.ts';
import { notify } from '../state/notices.ts';
import { type Author, keysOf, openStorage, type Storage } from '../storage/schema.ts';

export class SavedNotes {
  /** By signature. Each version has a key of its own, so that two tabs never overwrite each other's. */
  private saved: Map<string, Note>;
  private readonly otherTabs: BroadcastChannel | undefined;

  private constructor(
    readonly author: Author,
    readonly notes: Note[],
    private readonly place?: { storage: Storage; token: string },
  ) {
    this.saved = new Map(notes.map((note) => [note.sig, note]));
    this.otherTabs = place && new BroadcastChannel(`peertail.hidden.${place.token}`);
  }

  /** Without a token, as for files, nothing is kept. Never fails: the page goes on in memory. */
  static async open(token: string | undefined): Promise<SavedNotes> {
    const fresh: Author = { seed: randomSeed(), hidden: [] };
    try {
      if (token === undefined) return new SavedNotes(fresh, []);
      const storage = await openStorage();
      // In one transaction, so that two new tabs come to the same key.
      const { store } = storage.transaction('authors', 'readwrite');
      const author = await store.get(token);
      if (!author) await store.put(fresh, token);
      return new SavedNotes(author ?? fresh, await storage.getAll('notes', keysOf(token)), {
        storage,
        token,
      });
    } catch (error) {
      report(error);
      return new SavedNotes(fresh, []);
    }
  }

  /** These are then all that it has. */
  keep(notes: Note[]): void {
    const [before, now] = [this.saved, new Map(notes.map((note) => [note.sig, note]))];
    const gone = [...before.keys()].filter((sig) => !now.has(sig));
    const added = notes.filter(({ sig }) => !before.has(sig));
    this.saved = now;
    if (gone.length + added.length === 0) return;
    this.change((storage, token) => {
      const { store, done } = storage.transaction('notes', 'readwrite');
      const puts = added.map((note) => store.put(note, [token, note.sig]));
      return Promise.all([...puts, ...gone.map((sig) => store.delete([token, sig])), done]);
    });
  }

  keepHidden(hidden: Author['hidden']): void {
    this.change((storage, token) => storage.put('authors', { ...this.author, hidden }, token));
    this.otherTabs?.postMessage(hidden);
  }

  /** Hears what this browser's other tabs keep with `keepHidden`. */
  onHidden(hear: (hidden: Author['hidden']) => void): void {
    this.otherTabs?.addEventListener('message', ({ data }) => hear(data));
  }

  private change(edit: (storage: Storage, token: string) => Promise<unknown>): void {
    const { place } = this;
    if (place) (async () => edit(place.storage, place.token))().catch(report);
  }
}

function report(error: unknown): void {
  notify(`Browser storage failed (${messageOf(error)}), so notes are kept in memory only.`);
}
