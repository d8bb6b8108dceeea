// Checks what was posted, and makes its record. Every function here throws a Refusal for a malformed body.

import { messageOf } from '../../../protocol/errors.ts';
import { parseInOrder } from '../../../protocol/stream/key-order.ts';
import {
  MAX_UUID_LENGTH,
  type RayEnvelope,
  type RayPayload,
  VAR_DUMPER_MARKUP,
} from '../../../protocol/stream/ray.ts';
import { MAX_RECORD_BYTES } from '../../../protocol/stream/record.ts';
import type { NewRecord } from '../../publish/appender.ts';
import { shrink } from '../../shrink.ts';
import { Refusal } from './http.ts';

// Masking a short secret makes it longer, and the record must still fit.
const MAX_ENVELOPE_BYTES = MAX_RECORD_BYTES - 64 * 1024;
const MAX_DEPTH = 512;
const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** As JSON.parse, but an integer that it would round becomes a string, as PHP makes of the longest ones. */
export function parseBody(body: string): unknown {
  try {
    return parseInOrder(body, parseExactly);
  } catch (error) {
    throw new Refusal(400, `The body is not JSON: ${messageOf(error)}.`);
  }
}

/** Gives the envelope with its payloads as a list, and without VarDumper's script and style. */
export function checkEnvelope(value: unknown): RayEnvelope {
  if (!isObject(value) || Array.isArray(value))
    throw new Refusal(
      400,
      'A Ray request is an object with "uuid" and "payloads". Post other values to /dump.',
    );
  const { uuid, payloads, meta } = value;
  if (typeof uuid !== 'string' || uuid === '' || uuid.length > MAX_UUID_LENGTH)
    throw new Refusal(400, `"uuid" must be a string of 1 to ${MAX_UUID_LENGTH} characters.`);
  if (!isObject(payloads)) throw new Refusal(400, '"payloads" must be a list of payloads.');
  // PHP writes named arguments, and a list with a hole, as an object.
  const list = Object.values(payloads);
  const bad = list.findIndex((payload) => !isObject(payload) || typeof payload.type !== 'string');
  if (bad >= 0) throw new Refusal(400, `Payload ${bad + 1} must be an object with a "type".`);
  stripDumps(value, 0);
  return { uuid, payloads: list as RayPayload[], meta };
}

/** The body of a post to /api, as our-ray sends it. */
export function checkEnvelopes(body: string): RayEnvelope[] {
  const list = parseBody(body);
  if (!Array.isArray(list)) throw new Refusal(400, 'The body must be a JSON array of Ray requests.');
  return list.map(checkEnvelope);
}

/** An envelope over `maxBytes` is shortened inside, so that it stays JSON, and marked as cut. */
export function rayRecord(envelope: RayEnvelope, maxBytes = MAX_ENVELOPE_BYTES): NewRecord {
  const shrunk = shrink(envelope, maxBytes);
  if (!shrunk)
    throw new Refusal(413, 'The dump has too many parts to fit in one entry: send less at a time.');
  return { stream: 'ray', kind: 'ray', text: shrunk.json, cut: shrunk.cut };
}

/** `channel` is the id that the sender put in the path. */
export function consoleRecord(body: string, channel?: string): NewRecord {
  if (body === '')
    throw new Refusal(400, 'The body is empty: send some text, or a JSON array of values to log.');
  return { stream: channel ? `dump/${channel}` : 'dump', kind: 'dump', text: body };
}

function parseExactly(json: string): unknown {
  const value: unknown = JSON.parse(json);
  return LONG_INTEGER.test(json) ? JSON.parse(json.replace(STRING_OR_NUMBER, quoteUnsafeInteger)) : value;
}

function quoteUnsafeInteger(token: string): string {
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function stripDumps(holder: Record<string, unknown>, depth: number): void {
  if (depth > MAX_DEPTH) throw new Refusal(400, `The body is nested over ${MAX_DEPTH} levels deep.`);
  for (const key of Object.keys(holder)) {
    const item = holder[key];
    if (isObject(item)) stripDumps(item, depth + 1);
    else if (typeof item === 'string' && item.startsWith('<script')) holder[key] = bareDump(item);
  }
}

/** Leaves alone a string that merely starts like a dump. */
function bareDump(text: string): string {
  const start = text.indexOf(`</style>${VAR_DUMPER_MARKUP}`);
  const end = text.lastIndexOf('</pre><script');
  return start >= 0 && end > start ? text.slice(start + '</style>'.length, end + '</pre>'.length) : text;
}
