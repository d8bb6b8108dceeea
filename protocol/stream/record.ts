// What a source is made of: numbered records, carried in batches.

export const MAX_RECORD_BYTES = 4 * 1024 * 1024;
export const MAX_STREAM_NAME = 1024;
/** The end of the year 9999, so that every reader can print a time. */
export const LAST_EPOCH_MS = 253_402_300_799_999;
export const MAX_BATCH_RECORDS = 10_000;
/** Far beyond any real source, and low enough that sums of sequence numbers stay exact. */
export const MAX_SEQ = 2 ** 50;
/** In characters, but for the number of fields. */
export const SOURCE_LIMITS = { name: 256, fields: 64, value: 4096 };

/**
 * `line` is a line or multi-line block, `ray` one Ray envelope as JSON, `dump` the body of a console
 * dump, `notice` a word from the appender itself. Readers show a kind they do not know as a line.
 */
export type RecordKind = 'line' | 'ray' | 'dump' | 'notice';

export interface LogRecord {
  /** Counts from 1 within the source. */
  seq: number;
  /** When the appender received it, in epoch milliseconds. */
  time: number;
  /** `stdout`, `stderr`, `stdin`, a file's name, `ray`, `dump` and so on. */
  stream: string;
  kind: RecordKind | (string & {});
  text: string;
  /** Bytes dropped from the end of `text`. */
  cut: number;
}

/** The records `first` to `first + count - 1`, compressed. */
export interface Batch {
  first: number;
  count: number;
  data: Uint8Array;
  /** Its records' text and stream names, in characters. Known only where it was made. */
  characters?: number;
  /** In a journal, on the last batch of a stretch. */
  signature?: Signature;
}

/** Records that no longer exist anywhere the reader can reach. */
export interface Gap {
  first: number;
  count: number;
}

export interface SourceInfo {
  id: string;
  name: string;
  host: string;
  /** Epoch milliseconds. */
  started: number;
  /** The appender's IANA time zone, for times written without one. */
  zone: string;
  /** Added to every entry of the source. */
  fields: Record<string, string>;
  /** Whether readers may continue or stop a paused program. */
  control: boolean;
  /** Whether it was meant for others. A run that was not is never handed on beyond its machine. */
  shared?: boolean;
  /** Set by readers of the public stream: the source may not clear what others wrote. */
  confined?: boolean;
  /** Set by readers: what to add to the source's times to get their own. Absent if it does not state its time. */
  skew?: number;
}

/** How a source ended. Both are null for an input that has no exit status. */
export interface ExitStatus {
  code: number | null;
  signal: string | null;
}

/** Ties a source's description to its key, and that key to the session. */
export interface Provenance {
  /** The source's `SourceInfo` as JSON, in the very text that is signed. */
  description: string;
  identity: string;
  appenderKey: string;
  /** By the appender key, over the identity key. */
  voucher: string;
}

/** A source's word for its batches from `first` to `last`, and for its end if `exit` is set. */
export interface Signature {
  /** One more than `last` where it covers only the end. */
  first: number;
  last: number;
  /** The hash chain's value before `first`. */
  before: string;
  sig: string;
  exit?: ExitStatus;
}

/** Batches with their signature: what can be checked, and so kept and handed on. */
export interface Stretch extends Signature {
  batches: Batch[];
}

/** A reader's answer to a paused program. */
export interface Control {
  lock: string;
  action: 'continue' | 'stop';
}

export function lastOf(range: Gap): number {
  return range.first + range.count - 1;
}

/** The start of `text` that fits, and the number of bytes left out. */
export function cutText(text: string, maxBytes = MAX_RECORD_BYTES): { text: string; cut: number } {
  // A UTF-16 unit takes three bytes at most.
  if (text.length * 3 <= maxBytes) return { text, cut: 0 };
  const encoder = new TextEncoder();
  const { read } = encoder.encodeInto(text, new Uint8Array(maxBytes));
  return { text: text.slice(0, read), cut: encoder.encode(text.slice(read)).length };
}

/** By Ctrl-C, which a shell reports as 130. */
export function wasStopped(exit: ExitStatus | undefined): boolean {
  return exit?.signal === 'SIGINT' || exit?.code === 130;
}

export function hasFailed(exit: ExitStatus | undefined): boolean {
  return !!(exit?.code || exit?.signal) && !wasStopped(exit);
}
