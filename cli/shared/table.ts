// Rows of text as aligned columns, for people.

import stringWidth from 'string-width';
import { printable } from '../../reader/format/terminal-text.ts';

const NUMBER = /^-?[\d,]+(\.\d+)?%?$/;

/** A column of numbers is aligned to the right. No cell can command the terminal. */
export function table(head: string[], rows: string[][]): string {
  const lines = [head, ...rows].map((row) => row.map(printable));
  const columns = head.map((_, column) => ({
    width: lines.reduce((widest, row) => Math.max(widest, stringWidth(row[column] ?? '')), 0),
    numeric: rows.every((row) => NUMBER.test(row[column] ?? '')),
  }));
  const pad = (cell: string, column: number): string => {
    const { width = 0, numeric } = columns[column] ?? {};
    const room = ' '.repeat(width - stringWidth(cell));
    return numeric ? room + cell : cell + room;
  };
  return lines.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
