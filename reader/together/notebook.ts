// A session's notes as one reader holds them. Of an author's versions of a note the highest wins, so readers that
// have seen the same notes agree, in whatever order those came.

import { UsageError } from '../../protocol/errors.ts';
import type { KeyPair } from '../../protocol/session/keys.ts';
import {
  fitsNote,
  MAX_HELD_NOTES,
  MAX_NOTE_CHARS,
  MAX_NOTES,
  type Note,
} from '../../protocol/together/messages.ts';
import { signNote, type Unsigned } from '../../protocol/together/note-signature.ts';

export class Notebook {
  /** The authors that this reader has hidden. Like `cleared`, it sets notes aside, so that it can be undone. */
  hidden: ReadonlySet<string> = new Set();
  /** The ids of entries that this reader has cleared. */
  cleared: ReadonlySet<string> = new Set();
  /** By author and entry, in the order in which they came. */
  private readonly notes = new Map<string, Note>();

  constructor(readonly keys: KeyPair) {}

  /** What is stored and passed on: all that is not set aside, with what was taken back. */
  get held(): Note[] {
    return [...this.notes.values()].filter((note) => !this.isSetAside(note));
  }

  get shown(): Note[] {
    return this.held.filter(({ text }) => text !== undefined);
  }

  /** Also those on cleared entries, which may come back. */
  get pins(): Note[] {
    return [...this.notes.values()].filter(
      ({ text, author }) => text !== undefined && !this.hidden.has(author),
    );
  }

  own(entry: string): Note | undefined {
    return this.notes.get(keyOf({ author: this.keys.publicKey, entry }));
  }

  /** Without a text, it takes the note back. Throws a UsageError beyond a limit. */
  write(draft: Omit<Unsigned, 'version'>): void {
    const old = this.own(draft.entry);
    if (!fitsNote(draft.text ?? ''))
      throw new UsageError(
        `A note has ${MAX_NOTE_CHARS.toLocaleString('en-US')} characters at most: shorten it.`,
      );
    const isNew = draft.text !== undefined && old?.text === undefined;
    // The clock only makes it likely that the later of two tabs' edits wins.
    const version = Math.max(Date.now(), (old?.version ?? 0) + 1);
    if ((isNew && this.shown.length >= MAX_NOTES) || !this.add(signNote({ ...draft, version }, this.keys)))
      throw new UsageError(
        `A session has ${MAX_NOTES.toLocaleString('en-US')} notes at most: remove some, or hide an author.`,
      );
  }

  /** Whether the note is worth checking and adding. */
  wants(note: Note): boolean {
    const old = this.notes.get(keyOf(note));
    const isNewer =
      !old || old.version < note.version || (old.version === note.version && old.sig < note.sig);
    return isNewer && !this.isSetAside(note);
  }

  /** For a note whose signature holds. Gives false where there is no room for it. */
  add(note: Note): boolean {
    if (!this.notes.delete(keyOf(note)) && this.notes.size >= MAX_HELD_NOTES && !this.makeRoom())
      return false;
    this.notes.set(keyOf(note), note);
    return true;
  }

  private makeRoom(): boolean {
    const all = [...this.notes.values()];
    const spare = all.find((note) => this.isSetAside(note)) ?? all.find(({ text }) => text === undefined);
    return spare !== undefined && this.notes.delete(keyOf(spare));
  }

  private isSetAside({ author, entry }: Note): boolean {
    return this.hidden.has(author) || this.cleared.has(entry);
  }
}

function keyOf({ author, entry }: Pick<Note, 'author' | 'entry'>): string {
  return author + entry;
}
