// An entry is what every reader shows, filters and stores: a record after parsing.
import type { Dump } from './dumps/dump.ts';

export const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;
export type Level = (typeof LEVELS)[number];

/** An integer beyond 2^53 is a bigint. Objects occur only inside arrays, or empty: the rest is flattened. */
export type FieldValue =
  string | number | bigint | boolean | null | FieldValue[] | { [key: string]: FieldValue };

/** Flat, with dotted keys. Any key can occur, `constructor` too, so look one up with Object.hasOwn. */
export type Fields = Record<string, FieldValue>;

export interface Entry {
  /** Unique in the session, and the same for every reader. */
  id: string;
  sourceId: string;
  /** The source's name. */
  source: string;
  /** The record that made the entry. Orders the entries of one source. */
  seq: number;
  /** When the appender received it, in epoch milliseconds by this reader's clock. */
  received: number;
  /** The time that the text states, else when the appender received it, by the source's clock. */
  time: number;
  level: Level;
  /** Free of escape sequences. May have several lines. */
  message: string;
  /** The message with its colour (SGR) sequences and no others, where it had any. */
  styled?: string;
  stream: string;
  fields: Fields;
  /** The text as written, without its final line end. */
  raw: string;
  color?: string;
  label?: string;
  size?: 'sm' | 'lg';
  /** What a Ray or console dump shows beyond its message. Plain data. */
  dump?: Dump;
}

/** What a record does to a reader's view. */
export type Change =
  | { type: 'add'; entry: Entry }
  /** Takes the place of the entry with the same id, or is added where the reader has none. */
  | { type: 'replace'; entry: Entry }
  | { type: 'remove'; id: string }
  /** Drops the entries that came before: by `seq` within this source, by `received` for the others. */
  | { type: 'clear'; sourceId: string; seq: number; received: number }
  /** For those watching live only. */
  | { type: 'confetti'; received: number };
