// Finds the end of a JSON value, if it is written just as JSON.stringify would write it.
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

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** Beyond this a double would not give the same digits back. */
const MAX_DIGITS = 15;
const SCALAR = String.raw`(?:"[ !#-[\]-~]*"|0|-?[1-9]\d{0,14}|true|false|null)`;
const LIST = new RegExp(String.raw`\{\}|\[(?:${SCALAR}(?:,${SCALAR}){0,99})?\]`, 'y');
const WORD = /true|false|null/y;

/** Of the value that `valueEnd` last found. It saves an object for each. */
export const found: { kind: ValueKind } = { kind: ValueKind.string };

/** Where the value at `start` ends, or -1. */
export function valueEnd(text: string, start: number): number {
  const first = text.charCodeAt(start);
  if (first === QUOTE) return stringEnd(text, start + 1);
  if (first <= 0x39) return numberEnd(text, start);
  const isList = first === 0x5b || first === 0x7b;
  const pattern = isList ? LIST : WORD;
  found.kind = isList ? ValueKind.list : first === 0x6e ? ValueKind.null : ValueKind.boolean;
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

export function valueIn(text: string, start: number, end: number, kind: ValueKind): FieldValue {
  if (kind === ValueKind.string) return text.slice(start + 1, end - 1);
  if (kind !== ValueKind.integer || text.charCodeAt(start) === 0x2d)
    return JSON.parse(text.slice(start, end));
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + (text.charCodeAt(at) - 0x30);
  return value;
}

/** Takes no control character but an escaped tab or line feed, so that there is nothing to clean. */
function stringEnd(text: string, from: number): number {
  found.kind = ValueKind.string;
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) return at + 1;
    if (code === BACKSLASH) {
      found.kind = ValueKind.escapedString;
      if (!'"\\nt'.includes(text.charAt(++at))) return -1;
    } else if (code < 0x20 || (code >= 0x7f && code < 0xa0)) {
      return -1;
    } else if (code >= 0xd800 && code <= 0xdfff && (text.codePointAt(at++) as number) <= 0xffff) {
      return -1;
    }
  }
  return -1;
}

function numberEnd(text: string, start: number): number {
  const from = text.charCodeAt(start) === 0x2d ? start + 1 : start;
  const point = digitsEnd(text, from);
  const startsWithZero = text.charCodeAt(from) === 0x30;
  if (point === from || point - from > MAX_DIGITS || (startsWithZero && point - from > 1)) return -1;
  if (text.charCodeAt(point) !== 0x2e) {
    found.kind = ValueKind.integer;
    return startsWithZero && from > start ? -1 : point;
  }
  const end = digitsEnd(text, point + 1);
  found.kind = ValueKind.decimal;
  // A very small number is written with an exponent.
  const isPlain = end > point + 1 && end - from <= MAX_DIGITS + 1 && !text.startsWith('0.000000', from);
  return isPlain && text.charCodeAt(end - 1) !== 0x30 ? end : -1;
}

function digitsEnd(text: string, from: number): number {
  let at = from;
  while (at < text.length && (text.charCodeAt(at) - 0x30) >>> 0 < 10) at++;
  return at;
}
