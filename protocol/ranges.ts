// A set of sequence numbers, kept as sorted ranges.
import { type Gap, lastOf } from './record.ts';

export class Ranges {
  private ranges: Gap[] = [];

  add(range: Gap): void {
    const apart = (other: Gap): boolean => lastOf(other) + 1 < range.first || other.first > lastOf(range) + 1;
    const touching = [range, ...this.ranges.filter((other) => !apart(other))];
    const first = Math.min(...touching.map((other) => other.first));
    const last = Math.max(...touching.map(lastOf));
    this.ranges = [...this.ranges.filter(apart), { first, count: last - first + 1 }].sort(
      (a, b) => a.first - b.first,
    );
  }

  has(seq: number): boolean {
    return this.ranges.some((range) => seq >= range.first && seq <= lastOf(range));
  }

  countThrough(seq: number): number {
    return this.ranges.reduce(
      (sum, range) => sum + Math.max(0, Math.min(seq, lastOf(range)) - range.first + 1),
      0,
    );
  }
}
