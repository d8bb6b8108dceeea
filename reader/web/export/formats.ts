// Writes a result as JSON Lines, CSV or Parquet.

import type { Entry } from '../../decode/entry.ts';
import { TEXT_PARTS, targetNamed } from '../../filter/filter.ts';
import { numberOf, textOf } from '../../filter/value.ts';
import { jsonLine } from '../../format/json-line.ts';
import { fieldColumns } from '../../sql/columns.ts';
import type { Table } from '../../sql/console.ts';
import type { Row, Rows } from '../../store/rows.ts';
import type { Cells, Sheet } from './sheet.ts';

export type Format = keyof typeof FORMATS;

const SLICE_ROWS = 10_000;

export const FORMATS = {
  jsonl: (sheet: Sheet) => textFile(sheet, '', (index) => `${sheet.json(index)}\n`),
  csv: (sheet: Sheet) => {
    const header = csvLine(sheet.columns.map(({ name }) => name));
    return textFile(sheet, header, (index) => csvLine(sheet.cells(index)));
  },
  parquet: async (sheet: Sheet) =>
    (await import('./parquet.ts')).parquetFile(sheet.columns, slices(sheet, sheet.cells)),
} satisfies Record<string, (sheet: Sheet) => Promise<Blob>>;

export function entrySheet(rows: Rows, listed: Int32Array): Sheet {
  // An export takes a while, and a flood may evict what it has yet to write.
  const frozen = rows.frozen();
  const entryOf = (index: number): Entry => frozen.entry(listed[index] as Row);
  const parts = TEXT_PARTS.map((name) => ({ name, field: name, kind: 'text' as const }));
  const named = [...parts, ...fieldColumns(rows.shapes.list())];
  const targets = named.map(({ field }) => targetNamed(field));
  return {
    columns: [{ name: 'time', kind: 'time' }, { name: 'level', kind: 'text' }, ...named],
    length: listed.length,
    json: (index) => jsonLine(entryOf(index)),
    cells(index) {
      const entry = entryOf(index);
      const texts = targets.map((target) => textOf(entry, target) ?? null);
      return [new Date(entry.time).toISOString(), entry.level, ...texts];
    },
  };
}

export function tableSheet({ columns, rows }: Table): Sheet {
  const cells = (index: number): Cells => rows[index] ?? [];
  function json(index: number): string {
    const pairs = columns.map(({ name, kind }, column) => {
      const cell = cells(index)[column] ?? null;
      const bare = cell !== null && kind !== 'text' && (kind === 'boolean' || Number.isFinite(Number(cell)));
      return `${JSON.stringify(name)}:${bare ? cell : JSON.stringify(cell)}`;
    });
    return `{${pairs}}`;
  }
  return { columns, length: rows.length, cells, json };
}

export function csvLine(cells: Cells): string {
  return `${cells.map((cell) => csvCell(cell ?? ''))}\r\n`;
}

/** An apostrophe keeps a spreadsheet from running text as a formula. A plain number cannot be one. */
function csvCell(text: string): string {
  const safe = /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(text) && numberOf(text) === undefined ? `'${text}` : text;
  // Some spreadsheets split at a semicolon or a tab, which would start a new cell.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

async function textFile(sheet: Sheet, header: string, line: (index: number) => string): Promise<Blob> {
  const parts = [new Blob([header])];
  for await (const lines of slices(sheet, line)) parts.push(new Blob([lines.join('')]));
  return new Blob(parts);
}

async function* slices<Item>({ length }: Sheet, item: (index: number) => Item): AsyncGenerator<Item[]> {
  for (let from = 0; from < length; from += SLICE_ROWS) {
    yield Array.from({ length: Math.min(SLICE_ROWS, length - from) }, (_, offset) => item(from + offset));
    // Lets new entries and the page's requests in.
    await new Promise((resolve) => setTimeout(resolve));
  }
}
