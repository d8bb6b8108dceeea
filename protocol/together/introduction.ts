// What a reader says of itself, to appenders and to fellows. All of it is a claim.
import * as v from 'valibot';
import { hex, message, text } from '../schema.ts';

export const MAX_NAME_LENGTH = 40;
export const nameSchema = v.pipe(text(MAX_NAME_LENGTH), v.nonEmpty());

export const hereMessage = message('here', {
  name: nameSchema,
  /** A `ReaderKind`, or one of a later version. */
  kind: text(20),
  /** The public key under which it writes notes. */
  author: v.optional(hex(32)),
});

export type Introduction = Omit<v.InferOutput<typeof hereMessage>, 'type'>;

const PLACES = {
  browser: 'in a browser',
  terminal: 'in a terminal',
  device: 'on a full-screen display',
  agent: 'as a coding agent',
  program: 'as a program',
};

export type ReaderKind = keyof typeof PLACES;

export function introduction(kind: ReaderKind, name: string, author?: string): Introduction {
  return { kind, name: name.slice(0, MAX_NAME_LENGTH) || kind, author };
}

/** Such as "in a browser". */
export function placeOf({ kind }: Introduction): string {
  return PLACES[Object.hasOwn(PLACES, kind) ? (kind as ReaderKind) : 'program'];
}
