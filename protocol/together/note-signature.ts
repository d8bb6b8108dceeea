// A note is signed by its author's key, so any tab can pass it on and none can change it.
import { type KeyPair, sign, verify } from '../session/keys.ts';
import type { Note } from './messages.ts';

export type Unsigned = Omit<Note, 'author' | 'sig'>;

export function signNote(note: Unsigned, keys: KeyPair): Note {
  return { ...note, author: keys.publicKey, sig: sign(signedText(keys.publicKey, note), keys) };
}

export function isSigned(note: Note): boolean {
  return verify(signedText(note.author, note), note.sig, note.author);
}

/** The entry's id starts with its source's, which ties the note to one session. */
function signedText(author: string, { name, entry, seq, version, text, unshared }: Unsigned): string {
  return `peertail-note|1|${JSON.stringify([author, name, entry, seq, version, text ?? null, unshared ?? false])}`;
}
