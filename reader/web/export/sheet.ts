// A result as rows and columns, from which every export format is written.
import type { Column } from '../../sql/columns.ts';

export type Cells = (string | null)[];

/** Rows are made a slice at a time, so a million entries are never in memory at once. */
export interface Sheet {
  columns: (Column | { name: string; kind: 'time' })[];
  length: number;
  cells(index: number): Cells;
  json(index: number): string;
}
