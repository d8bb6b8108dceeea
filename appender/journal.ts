// A source's recent batches, in bounded memory. The oldest fall out; the newest always stays.
import { type Batch, type ExitStatus, lastOf } from '../protocol/record.ts';
import type { BatchLog } from '../protocol/stream/feed.ts';

export const JOURNAL_BYTES = 64 * 1024 * 1024;
// What a batch costs in objects, which outweighs the bytes of a lone line.
const BATCH_OVERHEAD_BYTES = 256;

interface Slot {
  batch: Batch;
  /** The cost of every batch that came before it. */
  offset: number;
}

export class Journal implements BatchLog {
  last = 0;
  exit: ExitStatus | undefined;
  private slots: (Slot | undefined)[] = [];
  private oldest = 0;
  private total = 0;

  constructor(
    readonly capacity: number = JOURNAL_BYTES,
    private readonly maxRecords: number = Number.POSITIVE_INFINITY,
  ) {}

  push(batch: Batch): void {
    this.slots.push({ batch, offset: this.total });
    this.total += batch.data.length + BATCH_OVERHEAD_BYTES;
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
    const records = this.last - (this.slots[this.oldest] as Slot).batch.first + 1;
    return this.bytesFrom(this.oldest) > this.capacity || records > this.maxRecords;
  }

  private bytesFrom(index: number): number {
    return this.total - (this.slots[index]?.offset ?? this.total);
  }

  private indexAfter(seq: number): number {
    let [low, high] = [this.oldest, this.slots.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (lastOf((this.slots[middle] as Slot).batch) > seq) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
