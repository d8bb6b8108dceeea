// The batch format: a version byte, then raw deflate of a JSON array of records.
import * as v from 'valibot';
import { deflate, inflate } from '#deflate';
import { messageOf, ProtocolError } from '../errors.ts';
import { check, LAST_EPOCH_MS, parseJson } from '../schema.ts';
import { type Batch, cutText, type LogRecord } from './record.ts';

const BATCH_VERSION = 1;
// JSON spells a control character in six bytes, so the largest record can take 24 MiB.
const MAX_INFLATED_BYTES = 32 * 1024 * 1024;
export const MAX_BATCH_RECORDS = 10_000;
export const MAX_STREAM_NAME = 1024;
const MAX_KIND_NAME = 32;

type Row = [time: number, stream: string, kind: string, text: string, cut: number];

// One predicate a row: a tuple of schemas would cost half as much as parsing the row.
const rows = v.array(v.custom<Row>(isRow));

/** `records` must be consecutive, and at least one. */
export function encodeBatch(records: readonly LogRecord[]): Batch {
  const [head] = records;
  if (!head) throw new RangeError('A batch needs at least one record');
  const packed = deflate(JSON.stringify(records.map((r) => [r.time, r.stream, r.kind, r.text, r.cut])));
  const data = new Uint8Array(packed.length + 1);
  data[0] = BATCH_VERSION;
  data.set(packed, 1);
  return { first: head.seq, count: records.length, data };
}

/** Cuts a record that is too long, as its sender should have. Throws a ProtocolError for a damaged batch. */
export function decodeBatch(batch: Batch): LogRecord[] {
  if (batch.data[0] !== BATCH_VERSION) {
    throw new ProtocolError(
      `batch format ${batch.data[0]} is unknown; this peertail reads format ${BATCH_VERSION}`,
    );
  }
  const decoded = check(rows, parseJson(unpack(batch.data.subarray(1)), 'batch'), 'batch');
  if (decoded.length !== batch.count) {
    throw new ProtocolError(`batch holds ${decoded.length} records but claims ${batch.count}`);
  }
  return decoded.map(([time, stream, kind, whole, cutBefore], index) => {
    const { text, cut } = cutText(whole);
    const seq = batch.first + index;
    return { seq, time, stream, kind, text, cut: Math.min(cutBefore + cut, Number.MAX_SAFE_INTEGER) };
  });
}

function unpack(packed: Uint8Array): string {
  try {
    return inflate(packed, MAX_INFLATED_BYTES);
  } catch (error) {
    throw new ProtocolError(`batch does not decompress: ${messageOf(error)}`);
  }
}

function isRow(row: unknown): boolean {
  return (
    Array.isArray(row) &&
    isCount(row[0], LAST_EPOCH_MS) &&
    isText(row[1], MAX_STREAM_NAME) &&
    isText(row[2], MAX_KIND_NAME) &&
    isText(row[3], MAX_INFLATED_BYTES) &&
    isCount(row[4], Number.MAX_SAFE_INTEGER)
  );
}

function isCount(value: number, most: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= most;
}

function isText(value: unknown, longest: number): boolean {
  return typeof value === 'string' && value.length <= longest;
}
