// Writes columns of the store as Arrow streams, by far the fastest way into DuckDB.

import {
  type Data,
  Field,
  Float64,
  Map_,
  makeData,
  RecordBatch,
  Struct,
  Table,
  tableToIPC,
  Utf8,
} from 'apache-arrow';
import type { Column, Rows } from '../store/rows.ts';
import type { Shape } from '../store/shapes.ts';
import { TextColumn } from './text-column.ts';

const PAIR = new Struct<{ key: Utf8; value: Utf8 }>([
  new Field('key', new Utf8(), false),
  new Field('value', new Utf8(), true),
]);

/** Stands for the map of a row's fields. */
export const ALL_FIELDS = Symbol('all fields');

/** `columns` gives, for each name in the table, the name that a filter would use. Times always come. */
export function arrowStream(
  rows: Rows,
  part: Int32Array,
  columns: Map<string, string | typeof ALL_FIELDS>,
): Uint8Array {
  const times = makeData({
    type: new Float64(),
    length: part.length,
    data: Float64Array.from(part, (row) => rows.time(row)),
  });
  const others = [...columns].map(([name, of]) => [
    name,
    of === ALL_FIELDS ? fieldMap(rows, part) : texts(rows.columnNamed(of), part),
  ]);
  return tableToIPC(new Table(new RecordBatch({ ms: times, ...Object.fromEntries(others) })), 'stream');
}

function texts(read: Column, part: Int32Array): Data<Utf8> {
  const column = new TextColumn();
  for (const row of part) column.add(read(row));
  return text(column);
}

function fieldMap(rows: Rows, part: Int32Array): Data {
  const [keys, values] = [new TextColumn(), new TextColumn()];
  const readers = new Map<string, Column>();
  const valueOffsets = new Int32Array(part.length + 1);
  for (const [index, row] of part.entries()) {
    for (const field of (rows.shapeOf(row) as Shape).fields.keys()) {
      // Two such keys could encode alike, and one repeated key fails a whole insert.
      if (!field.isWellFormed()) continue;
      if (!readers.has(field)) readers.set(field, rows.column({ field }));
      keys.add(field);
      values.add(readers.get(field)?.(row));
    }
    valueOffsets[index + 1] = keys.length;
  }
  const child = makeData({ type: PAIR, length: keys.length, children: [text(keys), text(values)] });
  return makeData({
    type: new Map_(new Field('entries', PAIR, false)),
    length: part.length,
    valueOffsets,
    child,
  });
}

function text(column: TextColumn): Data<Utf8> {
  column.settle();
  const { bytes, size, length, offsets, absent } = column;
  const nullBitmap = new Uint8Array(Math.ceil(length / 8)).fill(255);
  for (const at of absent) (nullBitmap[at >> 3] as number) &= ~(1 << (at & 7));
  const [valueOffsets, data] = [new Int32Array(offsets), bytes.subarray(0, size)];
  return makeData({ type: new Utf8(), length, valueOffsets, data, nullBitmap, nullCount: absent.length });
}
