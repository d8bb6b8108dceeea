// What the page and its engine worker say to each other.

import type { Note } from '../../../protocol/together/messages.ts';
import type { Entry } from '../../decode/entry.ts';
import type { Buckets } from '../../store/aggregates.ts';
import type { FieldInfo } from '../../store/shapes.ts';
import type { SourceMemory } from '../../sync/source.ts';

export interface Rule {
  filter: string;
  /** Without a badge, the colour tints the row. */
  badge: string;
  color: string;
  /** Whether a match stops the rules after it. */
  stop: boolean;
}

export type Mark = Pick<Rule, 'badge' | 'color'>;

/** An entry ready to draw. No regex runs in the page, so what the filter found comes with it. */
export interface Shown {
  row: number;
  entry: Entry;
  found: string[];
  marks: Mark[];
}

/** The part of the list around what the user sees. */
export interface Frame {
  /** Entries held, and entries in the list. */
  held: number;
  total: number;
  /** The index in the list of the first of `rows`. */
  start: number;
  /** A number stands for a row of the previous frame. */
  rows: (Shown | number)[];
  /** Entries that arrived since the user stopped following. */
  newer: number;
  following: boolean;
  /** A row to bring into sight. */
  target?: { row: number; align: 'start' | 'center' };
  /** How many moves of the page this frame reflects. */
  moves: number;
}

export type Move =
  | { to: 'tail' }
  /** Keep this entry where it is, and supply its neighbours. `last` is the newest that the page has drawn. */
  | { to: 'stay'; id: string; last: string }
  | { to: 'index'; index: number }
  | { to: 'entry'; id: string };

export interface Histogram extends Buckets {
  /** By bucket, then by level. */
  counts: number[][];
}

/** Counts over the entries that the filter selects. */
export interface Summary {
  matched: number;
  /** In the order of LEVELS. */
  levels: number[];
  /** Each source's entries, and the rows of its first and last. */
  bySource: Record<string, { count: number; first: number; last: number }>;
  fields: FieldInfo[];
  /** The fields of all entries held, whatever the filter. */
  allFields: FieldInfo[];
  histogram: Histogram;
  dropped: number;
  /** Whether the user has ever cleared this session here. */
  cleared: boolean;
}

/** How far the files that the user gave have been read. */
export interface Reading {
  sources: SourceMemory[];
  /** The ids of those that are log files, and so are no runs. */
  logFiles: string[];
  /** From 0 to 1. */
  share: number;
}

export type EngineEvent =
  | { type: 'reading'; reading: Reading }
  | { type: 'frame'; frame: Frame }
  | { type: 'summary'; summary: Summary }
  | { type: 'notice'; text: string }
  /** The session has notes: these from a file, or some in storage. */
  | { type: 'notes'; notes: Note[] }
  | { type: 'confetti' };

export interface Call {
  id: number;
  method: string;
  args: unknown[];
}

export type Reply = { type: 'reply'; id: number; value?: unknown; error?: { name: string; message: string } };
