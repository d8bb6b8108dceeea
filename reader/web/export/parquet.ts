// Writes rows of text as a typed Parquet file.
import { type BasicType, ByteWriter, ParquetWriter, schemaFromColumnData } from 'hyparquet-writer';
import type { Cells, Sheet } from './sheet.ts';

type Kind = Sheet['columns'][number]['kind'];

const TEXT = { type: 'STRING', read: (text: string) => text } as const;
/** A value that does not fit its column's type is null there, and still in `raw`. */
const TYPES: Record<Kind, { type: BasicType; read(text: string): unknown }> = {
  text: TEXT,
  null: TEXT,
  time: { type: 'TIMESTAMP', read: (text) => new Date(text) },
  boolean: { type: 'BOOLEAN', read: (text) => text === 'true' },
  number: {
    type: 'DOUBLE',
    read: (text) => (text.trim() && !Number.isNaN(Number(text)) ? Number(text) : null),
  },
  integer: {
    type: 'INT64',
    read: (text) =>
      /^-?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : null,
  },
};

export async function parquetFile(columns: Sheet['columns'], slices: AsyncIterable<Cells[]>): Promise<Blob> {
  const writer = new ByteWriter();
  const described = columns.map(({ name, kind }) => ({
    name,
    type: TYPES[kind].type,
    nullable: true,
    data: [],
  }));
  const file = new ParquetWriter({ writer, schema: schemaFromColumnData({ columnData: described }) });
  for await (const rows of slices) {
    const columnData = columns.map(({ name, kind }, index) => ({
      name,
      data: rows.map(({ [index]: cell }) => (typeof cell === 'string' ? TYPES[kind].read(cell) : null)),
    }));
    await file.write({ columnData, rowGroupSize: rows.length });
  }
  await file.finish();
  return new Blob([writer.getBuffer()]);
}
