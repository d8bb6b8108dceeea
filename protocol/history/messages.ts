// What readers say to each other to hand on runs. Either side of a link may give, take, or do both.

import * as v from 'valibot';
import type { Link } from '../link/link.ts';
import { count, epochMs, message, messageParser, positive } from '../schema.ts';
import {
  batchHead,
  decodeMessage,
  encodeMessage,
  provenanceSchema,
  signatureSchema,
  sourceId,
} from '../stream/messages.ts';
import type { Batch } from '../stream/record.ts';
export const MAX_HELD_RUNS = 2000;

/** What a holder says it has. None of it is trusted: it only decides what to fetch. */
const heldRun = v.object({
  id: sourceId,
  started: epochMs,
  first: positive,
  last: count,
  ended: v.boolean(),
  /** How long ago its last record was written, if that is known. */
  ageMs: v.optional(count),
});

const parseHead = messageParser('message', [
  message('want', {}),
  message('held', { runs: v.pipe(v.array(heldRun), v.maxLength(MAX_HELD_RUNS)) }),
  message('fetch', { source: sourceId, after: count }),
  message('stretch', {
    provenance: provenanceSchema,
    signature: signatureSchema,
    batches: v.array(batchHead),
  }),
  message('no_stretch', {}),
  message('sated', {}),
]);

export type HeldRun = v.InferOutput<typeof heldRun>;
export type FellowMessage = NonNullable<ReturnType<typeof parseHead>>;

export function sendToFellow(link: Link, head: FellowMessage, batches?: Batch[]): void {
  link.send(encodeMessage<FellowMessage>(head, batches));
}

/** Throws a ProtocolError, and gives undefined for a type from a later version. */
export function decodeFellowMessage(
  bytes: Uint8Array,
): { head: FellowMessage; batches: Batch[] } | undefined {
  return decodeMessage(bytes, parseHead);
}
