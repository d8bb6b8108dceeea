// A batch is a byte that names its format, then raw deflate of its records in that format.
import { deflate, inflate, recycle } from '#deflate';
import { messageOf, ProtocolError } from '../errors.ts';
import { readColumns, readRows, writeColumns, writeRows } from './batch-formats.ts';
import { type Batch, cutText, type LogRecord, MAX_RECORD_BYTES } from './record.ts';
import { plainRecord, textSize, utf8Text } from './utf8-record.ts';

const ROWS = 1;
const COLUMNS = 2;
/** The first version of the link whose peers read columns. */
const COLUMNS_LINK_VERSION = 2;
// JSON spells a control character in six bytes, so the largest record can take 24 MiB.
const MAX_INFLATED_BYTES = 32 * 1024 * 1024;

/** `records` must be consecutive, and at least one. */
export function encodeBatch(records: readonly LogRecord[]): Batch {
  const [head] = records;
  if (!head) throw new RangeError('A batch needs at least one record');
  const columns = writeColumns(records);
  const data = columns ? pack(COLUMNS, columns) : pack(ROWS, writeRows(records));
  return { first: head.seq, count: records.length, data };
}

export interface OpenBatch {
  records: LogRecord[];
  /** Lets the next batch have the memory. The records' texts must not be read afterwards. */
  close(): void;
}

/** Throws a ProtocolError for a damaged batch. */
export function decodeBatch(batch: Batch): LogRecord[] {
  const { records, close } = openBatch(batch);
  const plain = records.map(plainRecord);
  close();
  return plain;
}

/** The same without making strings, where it can. Cuts a record that is too long, as its sender should have. */
export function openBatch(batch: Batch): OpenBatch {
  const format = batch.data[0];
  if (format !== ROWS && format !== COLUMNS) {
    throw new ProtocolError(
      `batch format ${format} is unknown; this peertail reads formats ${ROWS} and ${COLUMNS}`,
    );
  }
  const bytes = unpack(batch.data.subarray(1));
  const records = format === ROWS ? readRows(utf8Text(bytes), batch) : readColumns(bytes, batch);
  return { records: records.map(withinLimit), close: () => recycle(bytes) };
}

function withinLimit(record: LogRecord): LogRecord {
  if (textSize(record) * 3 <= MAX_RECORD_BYTES) return record;
  const { text, cut } = cutText(record.text);
  return { ...plainRecord(record), text, cut: Math.min(record.cut + cut, Number.MAX_SAFE_INTEGER) };
}

/** Whether a peer gets batches as they were made, so that their signatures hold. */
export function readsEveryFormat(linkVersion: number): boolean {
  return linkVersion >= COLUMNS_LINK_VERSION;
}

/** The same records, in a format that a peer of this version reads. A damaged batch is left for it to refuse. */
export function readableBy(linkVersion: number, batch: Batch): Batch {
  if (readsEveryFormat(linkVersion) || batch.data[0] !== COLUMNS) return batch;
  try {
    return { first: batch.first, count: batch.count, data: pack(ROWS, writeRows(decodeBatch(batch))) };
  } catch {
    return batch;
  }
}

function pack(format: number, text: string | Uint8Array): Uint8Array {
  const packed = deflate(text);
  const data = new Uint8Array(packed.length + 1);
  data[0] = format;
  data.set(packed, 1);
  return data;
}

function unpack(packed: Uint8Array): Uint8Array {
  try {
    return inflate(packed, MAX_INFLATED_BYTES);
  } catch (error) {
    throw new ProtocolError(`batch does not decompress: ${messageOf(error)}`);
  }
}
