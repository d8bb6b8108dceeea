// An exported session: a line that names the format, a line of JSON, the batches, and a SHA-256 of it all.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import * as v from 'valibot';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { parseJson } from '../../protocol/parse-json.ts';
import { check, count, positive, text } from '../../protocol/schema.ts';
import { sourceInfoSchema } from '../../protocol/stream/messages.ts';
import { type Batch, MAX_BATCH_RECORDS, type SourceInfo } from '../../protocol/stream/record.ts';
import { type Note, noteSchema } from '../../protocol/together/messages.ts';
import type { SourceMemory } from '../sync/source.ts';

export interface SourceBatch {
  source: SourceInfo;
  batch: Batch;
}

export interface SessionFile {
  sources: SourceMemory[];
  /** Oldest first. */
  batches: SourceBatch[];
  /** Their signatures are not checked here. */
  notes?: Note[];
}

export const MAGIC = 'peertail session';
/** Version 2 has no notes, and version 1 also only batches of format 1. */
const VERSION = 3;
const DIGEST_BYTES = 32;
const NEWLINE = 10;

const contentsSchema = v.object({
  sources: v.array(
    v.object({
      info: sourceInfoSchema,
      cursor: count,
      missed: count,
      exit: v.optional(v.object({ code: v.nullable(v.number()), signal: v.nullable(text(32)) })),
      unverified: v.optional(v.boolean()),
    }),
  ),
  /** The index of its source, its first record, its count and its length in bytes. */
  batches: v.array(v.tuple([count, positive, v.pipe(positive, v.maxValue(MAX_BATCH_RECORDS)), positive])),
  notes: v.optional(v.array(noteSchema)),
});

/** Gives the file in pieces. */
export function encodeSessionFile({ sources, batches, notes }: SessionFile): Uint8Array[] {
  const indexes = new Map(sources.map(({ info }, index) => [info.id, index]));
  const table = batches.map(({ source, batch }) => [
    indexes.get(source.id),
    batch.first,
    batch.count,
    batch.data.length,
  ]);
  const head = new TextEncoder().encode(
    `${MAGIC} ${VERSION}\n${JSON.stringify({ sources, batches: table, notes })}\n`,
  );
  const pieces = [head, ...batches.map(({ batch }) => batch.data)];
  const hash = sha256.create();
  for (const piece of pieces) hash.update(piece);
  return [...pieces, hash.digest()];
}

/** Throws a UsageError for anything but a whole session file. */
export function decodeSessionFile(file: Uint8Array): SessionFile {
  const decoder = new TextDecoder();
  const [firstLine, version] =
    new RegExp(`^${MAGIC} (\\d+)\n`).exec(decoder.decode(file.subarray(0, 32))) ?? [];
  if (!firstLine) {
    throw new UsageError('This is not a peertail session file: make one with Export in the dashboard.');
  }
  if (Number(version) < 1 || Number(version) > VERSION) {
    throw new UsageError(
      `This session file has format ${version}, and this peertail reads up to ${VERSION}: update peertail.`,
    );
  }
  const body = file.subarray(0, -DIGEST_BYTES);
  if (bytesToHex(sha256(body)) !== bytesToHex(file.subarray(-DIGEST_BYTES))) {
    throw damaged('it was cut short or changed');
  }
  try {
    let at = body.indexOf(NEWLINE, firstLine.length) + 1;
    const json = parseJson(decoder.decode(body.subarray(firstLine.length, at)), 'contents');
    const { sources, batches, notes } = check(contentsSchema, json, 'contents');
    const read = batches.map(([index, first, count, length]) => {
      const source = sources[index]?.info;
      at += length;
      if (!source || at > body.length) throw new RangeError('its contents name a batch that it lacks');
      return { source, batch: { first, count, data: body.subarray(at - length, at) } };
    });
    return { sources, batches: read, notes };
  } catch (error) {
    throw damaged(messageOf(error));
  }
}

function damaged(cause: string): UsageError {
  return new UsageError(`This session file is damaged (${cause}): copy or export it again.`);
}
