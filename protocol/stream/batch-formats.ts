// The two ways in which a batch spells its records: as rows of JSON, or as columns followed by the raw texts.
import { ProtocolError } from '../errors.ts';
import { parseJson } from '../parse-json.ts';
import { type Gap, LAST_EPOCH_MS, type LogRecord, MAX_STREAM_NAME } from './record.ts';
import { Utf8Record, utf8Text } from './utf8-record.ts';

const MAX_KIND_NAME = 32;
const LINE_FEED = 0x0a;
/** V8 maps fresh pages for each string over 128 KiB, so the texts are joined a few at a time. */
const TEXTS_AT_ONCE = 64;
const USUAL_BYTES = 512 * 1024;
const encoder = new TextEncoder();
let reused: Uint8Array | undefined;

type Row = [time: number, stream: string, kind: string, text: string, cut: number];
/** A value, and how many records in a row have it. */
type Run<Value> = [value: Value, records: number];

const isTime = (value: unknown): boolean => isCount(value, LAST_EPOCH_MS);
const isStream = (value: unknown): boolean => isText(value, MAX_STREAM_NAME);
const isKind = (value: unknown): boolean => isText(value, MAX_KIND_NAME);

type Columns = [
  times: Run<number>[],
  streams: Run<string>[],
  kinds: Run<string>[],
  cuts: Run<number>[],
  newlines: Run<number>[],
];

// Predicates, since a schema for each value would cost half as much as parsing it.
const COLUMN_VALUES = [isTime, isStream, isKind, isCount, isCount];

export function writeRows(records: readonly LogRecord[]): string {
  return JSON.stringify(records.map((r): Row => [r.time, r.stream, r.kind, r.text, r.cut]));
}

/** Throws a ProtocolError. */
export function readRows(json: string, { first, count }: Gap): LogRecord[] {
  const rows = checked<Row[]>(json, (all) => all.every(isRow));
  checkCount(rows.length, count);
  return rows.map(([time, stream, kind, text, cut], at) => ({
    seq: first + at,
    time,
    stream,
    kind,
    text,
    cut,
  }));
}

/** Valid until the next call. Undefined for half of a surrogate pair, which UTF-8 cannot spell. */
export function writeColumns(records: readonly LogRecord[]): Uint8Array | undefined {
  const columns = [
    runsOf(records, ({ time }) => time),
    runsOf(records, ({ stream }) => stream),
    runsOf(records, ({ kind }) => kind),
    runsOf(records, ({ cut }) => cut),
    runsOf(records, ({ text }) => newlinesIn(text)),
  ];
  const head = JSON.stringify(columns);
  const most = 3 * records.reduce((chars, { text }) => chars + 1 + text.length, head.length);
  reused ??= new Uint8Array(USUAL_BYTES);
  const bytes = most <= USUAL_BYTES ? reused : new Uint8Array(most);
  let { written } = encoder.encodeInto(head, bytes);
  for (let at = 0; at < records.length; at += TEXTS_AT_ONCE) {
    const texts = records
      .slice(at, at + TEXTS_AT_ONCE)
      .map(({ text }) => text)
      .join('\n');
    if (!texts.isWellFormed()) return undefined;
    bytes[written++] = LINE_FEED;
    written += encoder.encodeInto(texts, bytes.subarray(written)).written;
  }
  return bytes.subarray(0, written);
}

/** Throws a ProtocolError. */
export function readColumns(lines: Uint8Array, { first, count }: Gap): LogRecord[] {
  let end = lineEnd(lines, 0);
  const columns = checked<Columns>(utf8Text(lines, 0, end), (all) =>
    COLUMN_VALUES.every((isValue, at) => isColumn(all[at], isValue)),
  );
  const times = valuesOf(columns[0], count);
  const streams = valuesOf(columns[1], count);
  const kinds = valuesOf(columns[2], count);
  const cuts = valuesOf(columns[3], count);
  const records = valuesOf(columns[4], count).map((newlines, at) => {
    const start = end + 1;
    for (let line = 0; line <= newlines; line++) {
      if (end === lines.length) throw new ProtocolError('batch holds fewer lines than it claims');
      end = lineEnd(lines, end + 1);
    }
    const [time, cut] = [times[at] as number, cuts[at] as number];
    return new Utf8Record(
      first + at,
      time,
      streams[at] as string,
      kinds[at] as string,
      cut,
      lines,
      start,
      end,
    );
  });
  if (end < lines.length) throw new ProtocolError('batch holds more lines than it claims');
  return records;
}

function runsOf<Value>(records: readonly LogRecord[], pick: (record: LogRecord) => Value): Run<Value>[] {
  const runs: Run<Value>[] = [];
  let run: Run<Value> | undefined;
  for (const record of records) {
    const value = pick(record);
    if (!run || run[0] !== value) {
      run = [value, 0];
      runs.push(run);
    }
    run[1]++;
  }
  return runs;
}

function valuesOf<Value>(runs: Run<Value>[], count: number): Value[] {
  checkCount(
    runs.reduce((sum, [, records]) => sum + records, 0),
    count,
  );
  const values: Value[] = [];
  for (const [value, records] of runs) for (let left = records; left > 0; left--) values.push(value);
  return values;
}

function newlinesIn(text: string): number {
  let newlines = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) newlines++;
  return newlines;
}

function lineEnd(lines: Uint8Array, from: number): number {
  const end = lines.indexOf(LINE_FEED, from);
  return end < 0 ? lines.length : end;
}

function checkCount(held: number, claimed: number): void {
  if (held !== claimed) throw new ProtocolError(`batch holds ${held} records but claims ${claimed}`);
}

function checked<List>(json: string, isValid: (list: unknown[]) => boolean): List {
  const list = parseJson(json, 'batch');
  if (!Array.isArray(list) || !isValid(list))
    throw new ProtocolError('malformed batch: a bad or missing value');
  return list as List;
}

function isColumn(runs: unknown, isValue: (value: unknown) => boolean): boolean {
  return Array.isArray(runs) && runs.every((run) => Array.isArray(run) && isValue(run[0]) && isCount(run[1]));
}

function isRow(row: unknown): boolean {
  return (
    Array.isArray(row) &&
    isTime(row[0]) &&
    isStream(row[1]) &&
    isKind(row[2]) &&
    typeof row[3] === 'string' &&
    isCount(row[4])
  );
}

function isCount(value: unknown, most = Number.MAX_SAFE_INTEGER): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= most;
}

function isText(value: unknown, longest: number): boolean {
  return typeof value === 'string' && value.length <= longest;
}
