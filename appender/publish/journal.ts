// A source's recent batches, in bounded memory. The oldest fall out; the newest always stays.

import { partition } from '../../protocol/common/partition.ts';
import type { BatchLog } from '../../protocol/stream/feed.ts';
import type { Signature } from '../../protocol/stream/record.ts';
import { type Batch, type ExitStatus, lastOf } from '../../protocol/stream/record.ts';

const JOURNAL_BYTES = 64 * 1024 * 1024;
// What a batch costs in objects, which outweighs the bytes of a lone line.
const BATCH_OVERHEAD_BYTES = 256;

interface Slot {
  batch: Batch;
  /** The cost of every batch that came before it. */
  offset: number;
  /** The same, in characters. */
  charactersBefore: number;
}

/** Limits on what the batches hold once they are unpacked. */
export interface UnpackedLimits {
  records: number;
  characters: number;
  /** What each record counts for beside its own text. */
  charactersPerRecord: number;
}

/** How much of a journal's capacity it takes up. */
export function costOf(batch: Batch): number {
  return batch.data.length + BATCH_OVERHEAD_BYTES;
}

export class Journal implements BatchLog {
  last = 0;
  exit: ExitStatus | undefined;
  endSignature: Signature | undefined;
  private slots: (Slot | undefined)[] = [];
  private oldest = 0;
  private total = 0;
  private characters = 0;

  constructor(
    readonly capacity: number = JOURNAL_BYTES,
    private readonly unpacked?: UnpackedLimits,
  ) {}

  /** The oldest record that it has. */
  get first(): number {
    return this.slots[this.oldest]?.batch.first ?? 1;
  }

  push(batch: Batch): void {
    this.slots.push({ batch, offset: this.total, charactersBefore: this.characters });
    this.characters += (batch.characters ?? 0) + batch.count * (this.unpacked?.charactersPerRecord ?? 0);
    this.total += costOf(batch);
    this.last = lastOf(batch);
    while (this.oldest < this.slots.length - 1 && this.overflows()) {
      this.slots[this.oldest++] = undefined;
    }
    if (this.oldest > this.slots.length / 2) {
      this.slots = this.slots.slice(this.oldest);
      this.oldest = 0;
    }
  }

  read(after: number, maxBytes: number): Batch[] {
    const batches: Batch[] = [];
    let bytes = 0;
    for (let index = this.indexAfter(after); bytes < maxBytes; index++) {
      const batch = this.slots[index]?.batch;
      if (!batch) break;
      batches.push(batch);
      bytes += batch.data.length;
    }
    return batches;
  }

  /** How much of the capacity the batches after `seq` take up. */
  bytesAfter(seq: number): number {
    return this.bytesFrom(this.indexAfter(seq));
  }

  private overflows(): boolean {
    if (this.bytesFrom(this.oldest) > this.capacity) return true;
    const { batch, charactersBefore } = this.slots[this.oldest] as Slot;
    return (
      this.unpacked !== undefined &&
      (this.last - batch.first >= this.unpacked.records ||
        this.characters - charactersBefore > this.unpacked.characters)
    );
  }

  private bytesFrom(index: number): number {
    return this.total - (this.slots[index]?.offset ?? this.total);
  }

  private indexAfter(seq: number): number {
    // The slots that were emptied all come first.
    return partition(this.slots, (slot) => !slot || lastOf(slot.batch) <= seq);
  }
}
