// What fellows say to each other to debug together: who they are, where to look, and their notes.
import * as v from 'valibot';
import { count, message, messageParser, positive, text } from '../schema.ts';
import { hereMessage, nameSchema } from './introduction.ts';

export const MAX_NOTE_CHARS = 2000;
/** No more are written while a session has so many. */
export const MAX_NOTES = 1000;
/** With those that were taken back, and those that others wrote meanwhile, out of reach. */
export const MAX_HELD_NOTES = 4000;
/** Checking one takes some milliseconds, on the page's own thread. */
export const NOTES_AT_ONCE = 8;
export const MAX_VIEW_LENGTH = 16_384;
const MARK_LENGTH = 16;
const entryId = text(400);

/** Lower case only, so that a key has one spelling. */
const lowerHex = (bytes: number): v.GenericSchema<string> =>
  v.pipe(v.string(), v.regex(new RegExp(`^[0-9a-f]{${bytes * 2}}$`)));

/** An author has one note on an entry, and the highest version of it counts. */
export const noteSchema = v.object({
  author: lowerHex(32),
  name: nameSchema,
  entry: entryId,
  /** The entry's record. */
  seq: positive,
  version: count,
  /** Empty for a pin alone, and absent once the author has taken it back. */
  text: v.optional(v.pipe(text(2 * MAX_NOTE_CHARS), v.check(fitsNote))),
  /** Of a run that was not shared. */
  unshared: v.optional(v.literal(true)),
  sig: lowerHex(64),
});

export type Note = v.InferOutput<typeof noteSchema>;

export const parseTogetherMessage = messageParser('message', [
  hereMessage,
  message('look', { view: text(MAX_VIEW_LENGTH) }),
  message('have', { marks: v.pipe(v.array(text(MARK_LENGTH)), v.maxLength(MAX_HELD_NOTES)) }),
  message('notes', { notes: v.pipe(v.array(noteSchema), v.maxLength(NOTES_AT_ONCE)) }),
  message('noted', {}),
]);

export type TogetherMessage = NonNullable<ReturnType<typeof parseTogetherMessage>>;

export function fitsNote(words: string): boolean {
  return [...words].length <= MAX_NOTE_CHARS;
}

/** Tells one version of one note from all others. It is from the half of the signature that nobody can choose. */
export function markOf({ sig }: Note): string {
  return sig.slice(64, 64 + MARK_LENGTH);
}
