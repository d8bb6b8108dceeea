// The batches held: any set of ranges of any sources, with no record twice.

import { partition } from '../../protocol/common/partition.ts';
import { encodeBatch, openBatch } from '../../protocol/stream/batch.ts';
import { localTime } from '../../protocol/stream/clock.ts';
import { type Batch, type LogRecord, lastOf, type SourceInfo } from '../../protocol/stream/record.ts';
import { fieldsChars } from '../../protocol/stream/source-fields.ts';
import { textSize } from '../../protocol/stream/utf8-record.ts';
import type { Row } from './rows.ts';

/** A batch that is held. */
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

/** A new block, with its records and their places in the list. */
export interface Arrival {
  block: Block;
  records: LogRecord[];
  places: number[];
  /** Call once the records have been read. */
  close?(): void;
}

/** By source id, the last record that the user cleared. */
export type Floors = Record<string, number>;

const RECORD_OVERHEAD = 64;

export class BatchSet {
  weight = 0;
  private readonly bySource = new Map<string, Block[]>();

  constructor(readonly floors: Floors) {}

  get cleared(): boolean {
    return Object.keys(this.floors).length > 0;
  }

  /** Takes what is new in the batch. Throws a ProtocolError for a damaged one. */
  add(source: SourceInfo, batch: Batch, evenCleared = false): Arrival[] {
    const held = this.bySource.get(source.id) ?? [];
    this.bySource.set(source.id, held);
    const { records, close } = openBatch(batch);
    const arrivals: Arrival[] = [];
    let next = evenCleared ? batch.first : Math.max(batch.first, (this.floors[source.id] ?? 0) + 1);
    while (next <= lastOf(batch)) {
      const index = partition(held, (block) => lastOf(block) < next);
      const after = held[index];
      if (after && after.first <= next) {
        next = lastOf(after) + 1;
        continue;
      }
      const run = records.slice(next - batch.first, after && after.first - batch.first);
      const arrival = place(source, run.length === batch.count ? batch : encodeBatch(run), run, held, index);
      held.splice(index, 0, arrival.block);
      this.weight += arrival.block.weight;
      arrivals.push(run.length === batch.count ? { ...arrival, close } : arrival);
      next += run.length;
    }
    return arrivals;
  }

  remove(gone: ReadonlySet<Block>): void {
    for (const block of gone) {
      block.evicted = true;
      this.weight -= block.weight;
    }
    for (const [id, held] of this.bySource) {
      this.bySource.set(
        id,
        held.filter((block) => !gone.has(block)),
      );
    }
  }

  oldestFirst(): Block[] {
    return [...this.bySource.values()].flat().sort((a, b) => a.lastAt - b.lastAt);
  }

  /** The floors that would hide everything held now. */
  tops(): Floors {
    const tops = { ...this.floors };
    for (const [id, held] of this.bySource) {
      const last = held.at(-1);
      if (last) tops[id] = Math.max(lastOf(last), tops[id] ?? 0);
    }
    return tops;
  }

  blockOf(sourceId: string, seq: number): Block | undefined {
    const held = this.bySource.get(sourceId) ?? [];
    return held[partition(held, (block) => lastOf(block) < seq)];
  }
}

function place(
  source: SourceInfo,
  batch: Batch,
  records: LogRecord[],
  held: Block[],
  index: number,
): Arrival {
  const ceiling = held[index]?.firstAt ?? Number.POSITIVE_INFINITY;
  let at = held[index - 1]?.lastAt ?? 0;
  let weight = records.length * fieldsChars(source);
  const places = records.map((record) => {
    weight += textSize(record) + RECORD_OVERHEAD;
    at = Math.min(ceiling, Math.max(at, localTime(source, record.time)));
    return at;
  });
  const { first, count, data } = batch;
  const [firstAt, received] = [places[0] ?? at, localTime(source, records.at(-1)?.time ?? at)];
  const block = { first, count, data, source, firstAt, lastAt: at, received, weight, rows: [] };
  return { block, records, places };
}
