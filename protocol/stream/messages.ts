// What travels inside a sealed link: a line of JSON, then the bytes of the batches that it lists.
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import * as v from 'valibot';
import { ProtocolError } from '../errors.ts';
import { count, epochMs, hex, message, messageParser, positive, text } from '../schema.ts';
import { hereMessage } from '../together/introduction.ts';
import { type Batch, MAX_BATCH_RECORDS, MAX_SEQ, SOURCE_LIMITS } from './record.ts';

export const MAX_PAGE_RECORDS = 5000;
const NEWLINE = 10;
const utf8 = new TextDecoder();

export const sourceId = v.pipe(v.string(), v.regex(/^[\w~-]{1,64}$/));
export const sourceInfoSchema = v.object({
  id: sourceId,
  name: text(SOURCE_LIMITS.name),
  host: text(SOURCE_LIMITS.name),
  started: epochMs,
  zone: text(64),
  fields: v.pipe(
    v.record(text(SOURCE_LIMITS.name), text(SOURCE_LIMITS.value)),
    v.maxEntries(SOURCE_LIMITS.fields),
  ),
  control: v.boolean(),
  shared: v.optional(v.boolean()),
  confined: v.optional(v.boolean()),
  skew: v.optional(v.pipe(v.number(), v.safeInteger())),
});
const exitSchema = v.object({
  code: v.nullable(v.pipe(v.number(), v.integer())),
  signal: v.nullable(text(32)),
});

const seq = v.pipe(positive, v.maxValue(MAX_SEQ));
/** First sequence number, records, bytes. */
export const batchHead = v.tuple([seq, v.pipe(positive, v.maxValue(MAX_BATCH_RECORDS)), positive]);
/** The reader numbers its subscriptions, so that it can ignore what an earlier one still sends. */
const feed = count;

export const provenanceSchema = v.object({
  description: v.string(),
  identity: hex(32),
  appenderKey: hex(32),
  voucher: hex(64),
});
export const signatureSchema = v.object({
  first: seq,
  last: count,
  before: hex(32),
  sig: hex(64),
  exit: v.optional(exitSchema),
});

/** A place in an archive. Opaque to readers. */
const place = v.pipe(v.string(), v.regex(/^\d{1,16}$/));

const historyQuery = v.object({
  /** An expression of the filter language, never SQL. */
  filter: v.optional(text(4096)),
  /** Pages go back from `before`, or from now. With `after` or `sinceMs` they go forward. */
  before: v.optional(place),
  after: v.optional(place),
  sinceMs: v.optional(count),
  limit: positive,
});

/** The sender's clock as it sends the message. */
const now = v.optional(epochMs);

/** Of a source's records from `first` to `last`, an archive has `count`. */
const span = v.object({ id: sourceId, name: text(SOURCE_LIMITS.name), first: seq, last: seq, count });

const parseAppenderHead = messageParser('message', [
  message('source', {
    source: sourceInfoSchema,
    now,
    last: v.optional(count),
    provenance: v.optional(provenanceSchema),
  }),
  message('batches', { feed, batches: v.array(batchHead) }),
  message('signed', { feed, signature: signatureSchema }),
  message('gap', { feed, first: seq, count: seq }),
  message('end', { feed, last: count, exit: exitSchema }),
  // The rest are an archiver's.
  message('archive', { readerKey: hex(32), sig: hex(64), now }),
  message('offer', {
    source: sourceInfoSchema,
    from: count,
    last: count,
    state: v.picklist(['live', 'ended', 'lost']),
  }),
  message('offered', {}),
  message('page', {
    request: count,
    sources: v.array(sourceInfoSchema),
    batches: v.array(batchHead),
    /** For each batch, its index in `sources`. */
    owners: v.array(count),
    next: v.optional(place),
    /** Going forward: what is stored in the page's stretch of time, whatever the filter. */
    spans: v.optional(v.array(span)),
  }),
  message('page_error', { request: count, reason: text(500) }),
]);

const parseReaderHead = messageParser('message', [
  message('subscribe', { feed, source: sourceId, after: count, serves: v.optional(v.boolean()) }),
  message('ack', { feed, through: count, credit: count, done: v.optional(v.boolean()) }),
  message('unsubscribe', { feed }),
  message('ask', { source: sourceId }),
  message('history', { request: count, ...historyQuery.entries }),
  message('control', { lock: text(256), action: v.picklist(['continue', 'stop']) }),
  hereMessage,
]);

export type AppenderMessage = NonNullable<ReturnType<typeof parseAppenderHead>>;
export type ReaderMessage = NonNullable<ReturnType<typeof parseReaderHead>>;
export type HistoryQuery = v.InferOutput<typeof historyQuery>;
export type Offer = Omit<Extract<AppenderMessage, { type: 'offer' }>, 'type'>;
export type Span = v.InferOutput<typeof span>;
export type BatchHead = v.InferOutput<typeof batchHead>;

export function encodeMessage<Head = AppenderMessage | ReaderMessage>(
  head: NoInfer<Head>,
  batches: readonly Batch[] = [],
): Uint8Array {
  return concatBytes(utf8ToBytes(`${JSON.stringify(head)}\n`), ...batches.map((batch) => batch.data));
}

export function headOf(batch: Batch): BatchHead {
  return [batch.first, batch.count, batch.data.length];
}

/** The decoders throw a ProtocolError, and give undefined for a type from a later version. */
export function decodeReaderMessage(bytes: Uint8Array): ReaderMessage | undefined {
  return parseReaderHead(split(bytes).head);
}

export function decodeAppenderMessage(
  bytes: Uint8Array,
): { head: AppenderMessage; batches: Batch[] } | undefined {
  return decodeMessage(bytes, parseAppenderHead);
}

export function decodeMessage<Head extends { type: string; batches?: BatchHead[] }>(
  bytes: Uint8Array,
  parseHead: (json: string) => Head | undefined,
): { head: Head; batches: Batch[] } | undefined {
  const parts = split(bytes);
  const head = parseHead(parts.head);
  return head && { head, batches: batchesIn(parts.body, head.batches ?? []) };
}

/** Throws a ProtocolError unless `body` is just the batches listed. */
export function batchesIn(body: Uint8Array, heads: BatchHead[]): Batch[] {
  let offset = 0;
  const batches = heads.map(([first, count, size]) => {
    offset += size;
    // A copy, so that storing or posting one batch does not take the whole message along.
    return { first, count, data: new Uint8Array(body.subarray(offset - size, offset)) };
  });
  if (offset !== body.length) throw new ProtocolError('a message does not hold the batches it lists');
  return batches;
}

function split(bytes: Uint8Array): { head: string; body: Uint8Array } {
  const end = bytes.indexOf(NEWLINE);
  if (end < 0) throw new ProtocolError('malformed message: no head');
  return { head: utf8.decode(bytes.subarray(0, end)), body: bytes.subarray(end + 1) };
}
