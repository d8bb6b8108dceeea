// Reads a log file as a source. Its records have the times that they state, so that a store merges files by them.
import { bytesToHex } from '@noble/hashes/utils.js';
import { LineReader } from '../../lines/line-reader.ts';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import {
  LAST_EPOCH_MS,
  type LogRecord,
  SOURCE_LIMITS,
  type SourceInfo,
} from '../../protocol/stream/record.ts';
import { lineEntry } from '../decode/parse/line.ts';
import { Scanner } from '../decode/shaped/scanner.ts';
import { textBytes } from './text-bytes.ts';

export interface FileOptions {
  /** As TextDecoder names it. Without one, the first bytes tell. */
  encoding?: string;
  /** Hears that the file broke off. Its last record says so too. */
  warn?(message: string): void;
}

/** A piece of this size makes one batch, within its limit of records. */
const PIECE_BYTES = 64 * 1024;
/** How far to look for a first time, which the lines before it then take. */
const MAX_UNTIMED_START = 10_000;

/** `modified` gives the year or the day to times that lack one, and the time to a file that states none. */
export function sourceOfFile(name: string, modified: number, id: string = randomId()): SourceInfo {
  return {
    id,
    name: name.slice(-SOURCE_LIMITS.name),
    host: '',
    started: Math.max(0, Math.floor(modified)),
    zone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC',
    fields: {},
    control: false,
  };
}

/** Plain or gzipped. Throws a UsageError, before any record, for a file that is no log or cannot be read. */
export async function* recordsOfFile(
  chunks: AsyncIterable<Uint8Array>,
  source: SourceInfo,
  options: FileOptions = {},
): AsyncGenerator<LogRecord[]> {
  const scanner = new Scanner();
  let held: LogRecord[] = [];
  let time: number | undefined;
  for await (const records of untimedRecords(chunks, source, options)) {
    for (const record of records) {
      const isScanned = record.kind === 'line' && scanner.scan(source, record);
      const stated = isScanned ? scanner.time : lineEntry(source, record).time;
      if (stated !== record.time && stated >= 0 && stated <= LAST_EPOCH_MS) {
        if (time === undefined) for (const earlier of held) earlier.time = Math.floor(stated);
        time = Math.floor(stated);
      }
      record.time = time ?? record.time;
      held.push(record);
    }
    if (time === undefined && (held.at(-1)?.seq ?? 0) < MAX_UNTIMED_START) continue;
    yield held;
    held = [];
  }
  if (held.length > 0) yield held;
}

/** Every record has the file's own time. */
async function* untimedRecords(
  chunks: AsyncIterable<Uint8Array>,
  { name, started: time }: SourceInfo,
  { encoding, warn }: FileOptions,
): AsyncGenerator<LogRecord[]> {
  const records: LogRecord[] = [];
  let seq = 0;
  const append = ({ kind, text, cut }: Pick<LogRecord, 'kind' | 'text' | 'cut'>): void => {
    records.push({ seq: ++seq, time, stream: name, kind, text, cut });
  };
  const lines = new LineReader({ append }, name, encoding);
  const bytes = await textBytes(chunks, name, encoding);
  try {
    for await (const chunk of bytes) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        lines.feed(chunk.subarray(at, at + PIECE_BYTES), time);
        if (records.length > 0) yield records.splice(0);
      }
    }
    lines.end();
  } catch (error) {
    lines.end();
    const message = messageOf(error instanceof Error && !error.message ? error.cause : error);
    // Chromium names its own function first.
    const cause = message.replace(/^Failed to execute '\w+' on '\w+': /, '').replace(/\.$/, '');
    if (seq === 0) throw new UsageError(`Cannot read ${name}: ${cause}.`);
    const text = `${name} breaks off here (${cause}), so the rest of it is missing.`;
    append({ kind: 'notice', text, cut: 0 });
    warn?.(text);
  }
  if (records.length > 0) yield records;
}

function randomId(): string {
  return bytesToHex(crypto.getRandomValues(new Uint8Array(8)));
}
