// Rows in the order of a list: by when they were received, then by source and number.

import { partition } from '../../protocol/common/partition.ts';
import type { Place, Row, Rows } from './rows.ts';
import { indexOf } from './rows.ts';
import type { Shape } from './shapes.ts';
export interface Position extends Place {
  sourceId: string;
}

export class RowList {
  length = 0;
  private array: Int32Array;

  /** `sorted` must be in order. */
  constructor(
    protected readonly rows: Rows,
    sorted: Int32Array = new Int32Array(),
  ) {
    this.array = sorted;
    this.length = sorted.length;
  }

  /** Valid until the list changes. */
  get all(): Int32Array {
    return this.array.subarray(0, this.length);
  }

  positionOf(row: Row): Position {
    return positionOf(this.rows, row);
  }

  compare(a: Row, b: Row): number {
    return compareRows(this.rows, a, b);
  }

  /** How many rows come before this position, with or without the one that is at it. */
  countBefore(position: Position, inclusive = false): number {
    return partition(this.all, (row) => comparePositions(this.positionOf(row), position) < Number(inclusive));
  }

  /** `fresh` must be in order. Appending, the usual case, moves nothing. */
  merge(fresh: ArrayLike<Row>): void {
    if (fresh.length === 0) return;
    const positionAt = (index: number): Position => this.positionOf(fresh[index] as Row);
    const [from, to] = [this.countBefore(positionAt(0)), this.countBefore(positionAt(fresh.length - 1))];
    const among = this.array.slice(from, to);
    if (this.length + fresh.length > this.array.length) {
      const larger = new Int32Array(Math.ceil((this.length + fresh.length) * 1.5));
      larger.set(this.all);
      this.array = larger;
    }
    const { array } = this;
    array.copyWithin(to + fresh.length, to, this.length);
    for (let old = 0, added = 0; added < fresh.length; ) {
      const isOldFirst = old < among.length && this.compare(among[old] as Row, fresh[added] as Row) < 0;
      array[from + old + added] = (isOldFirst ? among[old++] : fresh[added++]) as Row;
    }
    this.length += fresh.length;
  }

  dropRemoved(): void {
    const { array, rows, length } = this;
    this.length = 0;
    for (let index = 0; index < length; index++) {
      if (rows.shapeOf(array[index] as Row)) array[this.length++] = array[index] as Row;
    }
  }
}

export function positionOf(rows: Rows, row: Row): Position {
  const { at, seq } = rows.segmentOf(row);
  return {
    at: at[indexOf(row)] as number,
    seq: seq[indexOf(row)] as number,
    sourceId: (rows.shapeOf(row) as Shape).source.id,
  };
}

export function compareRows(rows: Rows, a: Row, b: Row): number {
  const apart = (rows.segmentOf(a).at[indexOf(a)] as number) - (rows.segmentOf(b).at[indexOf(b)] as number);
  return apart || comparePositions(positionOf(rows, a), positionOf(rows, b));
}

export function comparePositions(a: Position, b: Position): number {
  return a.at - b.at || (a.sourceId === b.sourceId ? a.seq - b.seq : a.sourceId < b.sourceId ? -1 : 1);
}
