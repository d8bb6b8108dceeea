// Wraps columns as Arrow streams, by far the fastest way into DuckDB.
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
import type { Chunk, TextColumn } from './chunk.ts';

const PAIR = new Struct<{ key: Utf8; value: Utf8 }>([
  new Field('key', new Utf8(), false),
  new Field('value', new Utf8(), true),
]);

export function chunkStream({ ids, times, texts, keys, values, fieldOffsets }: Chunk): Uint8Array {
  const pairs = makeData({
    type: PAIR,
    length: keys.length,
    children: [text(keys), text(values)],
  });
  return stream({
    id: numbers(ids),
    ms: numbers(times),
    ...Object.fromEntries(texts.map(({ name, column }) => [name, text(column)])),
    data: makeData({
      type: new Map_(new Field('entries', PAIR, false)),
      length: ids.length,
      valueOffsets: new Int32Array(fieldOffsets),
      child: pairs,
    }),
  });
}

export function idStream(ids: ArrayLike<number>): Uint8Array {
  return stream({ id: numbers(ids) });
}

function stream(columns: Record<string, Data>): Uint8Array {
  return tableToIPC(new Table(new RecordBatch(columns)), 'stream');
}

function numbers(values: ArrayLike<number>): Data {
  return makeData({ type: new Float64(), length: values.length, data: new Float64Array(values) });
}

function text(column: TextColumn): Data<Utf8> {
  column.settle();
  const { bytes, size, length, offsets, absent } = column;
  const nullBitmap = new Uint8Array(Math.ceil(length / 8)).fill(255);
  for (const at of absent) (nullBitmap[at >> 3] as number) &= ~(1 << (at & 7));
  const [valueOffsets, data] = [new Int32Array(offsets), bytes.subarray(0, size)];
  return makeData({ type: new Utf8(), length, valueOffsets, data, nullBitmap, nullCount: absent.length });
}
