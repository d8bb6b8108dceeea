// The format of a kept run's files. Each is whole in itself: a header, and then stretches as they were sent.

import * as v from 'valibot';
import { UsageError } from '../../protocol/errors.ts';
import { check, text } from '../../protocol/schema.ts';
import {
  batchesIn,
  batchHead,
  headOf,
  provenanceSchema,
  signatureSchema,
} from '../../protocol/stream/messages.ts';
import type { Stretch } from '../../protocol/stream/record.ts';

const MAGIC = 'peertail run';
const VERSION = 1;
const NEWLINE = 10;
/** Starts every stretch, so that reading can go on after damage. */
const MARK = Buffer.from('\x1e{"first":');
const FILE_NAME = /^([a-z2-7]{24})\.(\d{1,16})\.run$/;

const headerSchema = v.object({ token: text(48), provenance: provenanceSchema });
const stretchSchema = v.object({ ...signatureSchema.entries, batches: v.array(batchHead) });

export type RunHeader = v.InferOutput<typeof headerSchema>;

export interface RunFile {
  /** Undefined where it is damaged. */
  header: RunHeader | undefined;
  stretches: Stretch[];
  /** Whether anything was left out, other than a torn end. */
  damaged: boolean;
}

export function runFileName(sourceId: string, first: number): string {
  return `${sourceId}.${first}.run`;
}

export function parseRunFileName(name: string): { sourceId: string; first: number } | undefined {
  const [, sourceId, first] = FILE_NAME.exec(name) ?? [];
  return sourceId ? { sourceId, first: Number(first) } : undefined;
}

export function encodeRunHeader(header: RunHeader): Buffer {
  return Buffer.from(`${MAGIC} ${VERSION}\n${JSON.stringify(header)}\n`);
}

export function encodeStretch({ first, last, before, sig, exit, batches }: Stretch): Buffer {
  const head = JSON.stringify({ first, last, before, sig, exit, batches: batches.map(headOf) });
  return Buffer.concat([Buffer.from(`\x1e${head}\n`), ...batches.map(({ data }) => data)]);
}

/** Throws a UsageError for a later version. Checks no signature. */
export function decodeRunFile(file: Buffer): RunFile {
  const [, version] = new RegExp(`^${MAGIC} (\\d+)\n`).exec(file.toString('latin1', 0, 32)) ?? [];
  if (Number(version) > VERSION)
    throw new UsageError(`it has format ${version}, and this peertail reads ${VERSION}: upgrade it`);
  const header = lineAt(file, file.indexOf(NEWLINE) + 1, headerSchema);
  const result: RunFile = { header: header?.value, stretches: [], damaged: false };
  let expected = header?.end;
  for (let at = file.indexOf(MARK); at >= 0; ) {
    const found = stretchAt(file, at);
    if (found) {
      result.damaged ||= at !== expected;
      result.stretches.push(found.stretch);
      expected = found.end;
    }
    at = file.indexOf(MARK, found?.end ?? at + 1);
  }
  return result;
}

/** A file's header and its run's end alone, from its first and last bytes. Undefined unless those have both. */
export function decodeEndedRun(head: Buffer, tail: Buffer): RunFile | undefined {
  const [headerEnd, lastStart] = [head.indexOf(MARK), tail.lastIndexOf(MARK)];
  if (headerEnd < 0 || lastStart < 0) return undefined;
  const file = decodeRunFile(Buffer.concat([head.subarray(0, headerEnd), tail.subarray(lastStart)]));
  return file.header && file.stretches[0]?.exit ? file : undefined;
}

function stretchAt(file: Buffer, at: number): { stretch: Stretch; end: number } | undefined {
  const head = lineAt(file, at + 1, stretchSchema);
  if (!head) return undefined;
  const end = head.value.batches.reduce((offset, [, , bytes]) => offset + bytes, head.end);
  if (end > file.length) return undefined;
  // A write that failed halfway may have the next stretch within the length that it claims.
  const next = file.indexOf(MARK, head.end);
  if (next >= 0 && next < end && end < file.length && file[end] !== MARK[0]) return undefined;
  return {
    stretch: { ...head.value, batches: batchesIn(file.subarray(head.end, end), head.value.batches) },
    end,
  };
}

function lineAt<Schema extends v.GenericSchema>(
  file: Buffer,
  at: number,
  schema: Schema,
): { value: v.InferOutput<Schema>; end: number } | undefined {
  const end = file.indexOf(NEWLINE, at) + 1;
  try {
    return { value: check(schema, JSON.parse(file.toString('utf8', at, end)), 'line'), end };
  } catch {
    return undefined;
  }
}
