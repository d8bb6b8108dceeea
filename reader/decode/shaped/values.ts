// Finds the end of a JSON value in UTF-8, if it is written just as JSON.stringify would write it.
// The bytes must go on to a closing brace.
import { utf8Text } from '../../../protocol/stream/utf8-record.ts';
import type { FieldValue } from '../entry.ts';

export const ValueKind = {
  string: 0,
  escapedString: 1,
  integer: 2,
  decimal: 3,
  boolean: 4,
  null: 5,
  list: 6,
} as const;
export type ValueKind = (typeof ValueKind)[keyof typeof ValueKind];

export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;
export const CLOSING_BRACE = 0x7d;
const [COMMA, MINUS, POINT, ZERO] = [0x2c, 0x2d, 0x2e, 0x30];
const [OPENING_BRACKET, CLOSING_BRACKET, OPENING_BRACE] = [0x5b, 0x5d, 0x7b];
/** Beyond this a double would not give the same digits back. */
const MAX_DIGITS = 15;
export const MAX_NESTING = 16;
const WORDS = ['true', 'false', 'null'].map((word) => new TextEncoder().encode(word));

/** It saves an object for each value. `kind` is of the last one, and `isAscii` only ever turns false. */
export const found: { kind: ValueKind; isAscii: boolean } = { kind: ValueKind.string, isAscii: true };

/** Where the value at `start` ends, or -1. */
export function valueEnd(bytes: Uint8Array, start: number, limit: number): number {
  const first = bytes[start] as number;
  if (first === QUOTE) return stringEnd(bytes, start + 1, limit);
  if (first < ZERO + 10) return numberEnd(bytes, start);
  if (first === OPENING_BRACKET || first === OPENING_BRACE) return listEnd(bytes, start, limit);
  found.kind = first === 0x6e ? ValueKind.null : ValueKind.boolean;
  for (const word of WORDS) if (isAt(bytes, start, limit, word)) return start + word.length;
  return -1;
}

export function valueIn(bytes: Uint8Array, start: number, end: number, kind: ValueKind): FieldValue {
  if (kind === ValueKind.string) return shortText(bytes, start + 1, end - 1);
  if (kind !== ValueKind.integer || bytes[start] === MINUS) return JSON.parse(shortText(bytes, start, end));
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + ((bytes[at] as number) - ZERO);
  return value;
}

export function isAt(bytes: Uint8Array, at: number, limit: number, literal: Uint8Array): boolean {
  if (at + literal.length > limit) return false;
  for (let offset = literal.length - 1; offset >= 0; offset--)
    if (bytes[at + offset] !== literal[offset]) return false;
  return true;
}

/** A call to the decoder costs more than a level or a time does this way. */
function shortText(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > 32) return utf8Text(bytes, start, end);
  const codes = new Array<number>(end - start);
  for (let at = start; at < end; at++) {
    if ((bytes[at] as number) > 0x7f) return utf8Text(bytes, start, end);
    codes[at - start] = bytes[at] as number;
  }
  return String.fromCharCode(...codes);
}

/** Takes no ASCII control but an escaped tab or line feed, so that there is nothing to clean. */
function stringEnd(bytes: Uint8Array, from: number, limit: number): number {
  found.kind = ValueKind.string;
  for (let at = from; at < limit; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) return at + 1;
    if (byte === BACKSLASH) {
      found.kind = ValueKind.escapedString;
      const next = bytes[++at];
      if (next !== QUOTE && next !== BACKSLASH && next !== 0x6e && next !== 0x74) return -1;
    } else if (byte < 0x20 || byte === 0x7f) return -1;
    else if (byte > 0x7f) found.isAscii = false;
  }
  return -1;
}

/** An array, or an empty object. Any other object is no value: its members are. */
function listEnd(bytes: Uint8Array, start: number, limit: number): number {
  found.kind = ValueKind.list;
  if (bytes[start] === OPENING_BRACE) return bytes[start + 1] === CLOSING_BRACE ? start + 2 : -1;
  // Most lists are of plain values, which need no parsing to be sure of.
  for (let next = start + 1; bytes[next] !== OPENING_BRACKET && bytes[next] !== OPENING_BRACE; next++) {
    next = valueEnd(bytes, next, limit);
    found.kind = ValueKind.list;
    if (next >= 0 && bytes[next] === CLOSING_BRACKET) return next + 1;
    if (next < 0 || bytes[next] !== COMMA) break;
  }
  let at = start + 1;
  for (let depth = 1; depth > 0; ) {
    if (at < 0 || at >= limit || depth > MAX_NESTING) return -1;
    const byte = bytes[at++] as number;
    if (byte === QUOTE) at = stringEnd(bytes, at, limit);
    // A bracket differs from its brace in this bit alone.
    else if ((byte | 0x20) === OPENING_BRACE) depth++;
    else if ((byte | 0x20) === CLOSING_BRACE) depth--;
  }
  found.kind = ValueKind.list;
  const text = shortText(bytes, start, at);
  try {
    return JSON.stringify(JSON.parse(text)) === text ? at : -1;
  } catch {
    return -1;
  }
}

function numberEnd(bytes: Uint8Array, start: number): number {
  const from = bytes[start] === MINUS ? start + 1 : start;
  const point = digitsEnd(bytes, from);
  const startsWithZero = bytes[from] === ZERO;
  if (point === from || point - from > MAX_DIGITS || (startsWithZero && point - from > 1)) return -1;
  if (bytes[point] !== POINT) {
    found.kind = ValueKind.integer;
    return startsWithZero && from > start ? -1 : point;
  }
  const end = digitsEnd(bytes, point + 1);
  found.kind = ValueKind.decimal;
  // A number with six zeros after the point is written with an exponent.
  const isTiny =
    startsWithZero && end > point + 6 && valueIn(bytes, point + 1, point + 7, ValueKind.integer) === 0;
  return end > point + 1 && end - from <= MAX_DIGITS + 1 && !isTiny && bytes[end - 1] !== ZERO ? end : -1;
}

function digitsEnd(bytes: Uint8Array, from: number): number {
  let at = from;
  while (((bytes[at] as number) - ZERO) >>> 0 < 10) at++;
  return at;
}
