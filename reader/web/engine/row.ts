// The little that the engine keeps of every entry, and the order of the list.
import { partition } from '../../../protocol/common/partition.ts';
import type { Batch, SourceInfo } from '../../../protocol/stream/record.ts';
import { type Entry, LEVELS } from '../../decode/entry.ts';
import type { Shape } from './fields.ts';

/** A batch that is held. Its entries stay compressed in it until someone looks at them. */
export interface Block extends Batch {
  source: SourceInfo;
  /** The places in the list of its first and last record. */
  firstAt: number;
  lastAt: number;
  /** When its last record was received. */
  received: number;
  /** What it counts for against the memory limit. */
  weight: number;
  rows: Row[];
  evicted?: true;
}

export class Row {
  /** An index into LEVELS. */
  readonly level: number;
  alive = true;
  /** Kept whole only where the record alone does not give it back: dumps, which later records change. */
  readonly entry: Entry | undefined;
  // Relative to the block, since a small integer fits in the row and a time takes an object of its own.
  private readonly atOffset: number;
  private readonly timeOffset: number;

  constructor(
    /** Counts up, and is never used again: an entry that is replaced gets a new row. */
    readonly id: number,
    readonly block: Block,
    at: number,
    /** The record's number, plus a fraction where one record made several entries. */
    readonly seq: number,
    readonly shape: Shape,
    entry: Entry,
    isLine: boolean,
  ) {
    this.level = LEVELS.indexOf(entry.level);
    this.entry = isLine ? undefined : entry;
    this.atOffset = at - block.firstAt;
    this.timeOffset = entry.time - block.firstAt;
  }

  /** When it was received, adjusted so that it never falls within a source, even if the clock does. */
  get at(): number {
    return this.block.firstAt + this.atOffset;
  }

  get time(): number {
    return this.block.firstAt + this.timeOffset;
  }
}

export function compareRows(a: Row, b: Row): number {
  if (a.at !== b.at) return a.at - b.at;
  const [left, right] = [a.block.source.id, b.block.source.id];
  return left === right ? a.seq - b.seq : left < right ? -1 : 1;
}

/** Where `row` is, or would be, in a sorted list. */
export function indexOf(list: readonly Row[], row: Row): number {
  return partition(list, (other) => compareRows(other, row) < 0);
}

export function countUpTo(list: readonly Row[], row: Row): number {
  return partition(list, (other) => compareRows(other, row) <= 0);
}

/** Merges two sorted lists. Appending, the usual case, reuses `list`. */
export function merge(list: Row[], fresh: readonly Row[]): Row[] {
  const [first, last] = [fresh[0], fresh.at(-1)];
  if (!first || !last) return list;
  const from = countUpTo(list, first);
  if (from === list.length) {
    for (const row of fresh) list.push(row);
    return list;
  }
  const to = countUpTo(list, last);
  // Not concat: Arrow uses Symbol.isConcatSpreadable, which puts every concat on a slow path.
  return [
    ...list.slice(0, from),
    ...[...list.slice(from, to), ...fresh].sort(compareRows),
    ...list.slice(to),
  ];
}
