// A set of sequence numbers, kept as sorted ranges. Adding at the end, the usual case, costs next to nothing.
import { partition } from '../common/partition.ts';
import { type Gap, lastOf } from './record.ts';

export class Ranges {
  private readonly ranges: Gap[] = [];

  add(range: Gap): void {
    const start = this.indexReaching(range.first - 1);
    let [first, last, end] = [range.first, lastOf(range), start];
    for (let other = this.ranges[end]; other && other.first <= last + 1; other = this.ranges[++end]) {
      first = Math.min(first, other.first);
      last = Math.max(last, lastOf(other));
    }
    this.ranges.splice(start, end - start, { first, count: last - first + 1 });
  }

  has(seq: number): boolean {
    return (this.ranges[this.indexReaching(seq)]?.first ?? Number.POSITIVE_INFINITY) <= seq;
  }

  countThrough(seq: number): number {
    return this.ranges.reduce(
      (sum, range) => sum + Math.max(0, Math.min(seq, lastOf(range)) - range.first + 1),
      0,
    );
  }

  /** The first range that ends at `seq` or later. */
  private indexReaching(seq: number): number {
    return partition(this.ranges, (range) => lastOf(range) < seq);
  }
}
