// JSON that keeps every digit of an integer beyond 2^53, as a bigint.
import type { FieldValue } from '../entry.ts';

export type JsonObject = { [key: string]: FieldValue };

/** A longer integer becomes a string: converting it to a bigint and back is not linear. */
const MAX_BIGINT_DIGITS = 1000;
/** The fewest digits of an integer beyond 2^53. */
const LONG_DIGITS = 16;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|-?Infinity|NaN/gs;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const NEAR_JSON = new RegExp(String.raw`${STRING}|-?Infinity|NaN|\xa0|(?<![,[{]),(?= ?[}\]])`, 'gs');
const MENDED: Record<string, string> = {
  NaN: '"NaN"',
  Infinity: '"Infinity"',
  '-Infinity': '"-Infinity"',
  '\xa0': ' ',
  ',': '',
};
const MEMBER = new RegExp(String.raw`"(level|time)":\s?(${STRING}|[\d.]+(?=[,}]))|${STRING}|[{}]`, 'gs');
const OBJECT_START = /^\{\s*["}]/;

// A bigint passes through the native functions as a string with this mark, which no input can foresee.
const MARK = `bigint${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');

/** As JSON.parse, and throws as it does. */
export function parse(text: string): FieldValue {
  const value: FieldValue = JSON.parse(text);
  if (!mayHoldLongInteger(text)) return value;
  const marked = text.replace(TOKEN, markInteger);
  return marked.length === text.length ? value : revive(JSON.parse(marked));
}

/** The object that `text` spells, if it does. Python's bare NaN and Infinity become strings, and spare commas are ignored. */
export function parseObject(text: string): JsonObject | undefined {
  // A failed parse is slow, so most other text is turned away first.
  if (!text.endsWith('}')) return text.endsWith('},') ? parseObject(text.slice(0, -1)) : undefined;
  if (!OBJECT_START.test(text)) return undefined;
  try {
    return parse(text) as JsonObject;
  } catch {
    const mended = text.replace(NEAR_JSON, (token) => MENDED[token] ?? token);
    return mended === text ? undefined : parseObject(mended);
  }
}

/**
 * The first `level` and `time` of the object that `text` spells, where it has either twice. JSON.parse keeps the
 * last, but a logger writes its own before the program's fields.
 */
export function overwrittenMembers(text: string): JsonObject | undefined {
  const hasTwice = (key: string): boolean => {
    const first = text.indexOf(key);
    return first >= 0 && text.includes(key, first + 1);
  };
  // Searching is quicker without the opening quote, which is everywhere.
  if (!hasTwice('level":') && !hasTwice('time":')) return undefined;
  const firsts = new Map<string, string>();
  const overwritten: string[] = [];
  let depth = 0;
  for (const [token, key] of text.matchAll(MEMBER)) {
    if (token === '{' || token === '}') depth += token === '{' ? 1 : -1;
    if (depth !== 1 || !key) continue;
    const first = firsts.get(key);
    if (first && !overwritten.includes(first)) overwritten.push(first);
    firsts.set(key, first ?? token);
  }
  return overwritten.length > 0 ? parseObject(`{${overwritten.join(',')}}`) : undefined;
}

/** As JSON.stringify, with a bigint written as its digits. */
export function stringify(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    const mark = (_key: string, item: unknown): unknown => (typeof item === 'bigint' ? MARK + item : item);
    return JSON.stringify(value, mark, indent).replace(MARKED, '$1');
  }
}

export function isObject(value: FieldValue | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value of a JSON number, with every digit of an integer. */
export function exactNumber(digits: string): number | bigint | string {
  const value = Number(digits);
  if (Number.isSafeInteger(value) || !LONG_INTEGER.test(digits)) return value;
  return digits.length > MAX_BIGINT_DIGITS ? digits : BigInt(digits);
}

/** Any such run of digits covers a sixteenth character, so most of the text need not be looked at. */
function mayHoldLongInteger(text: string): boolean {
  for (let at = LONG_DIGITS - 1; at < text.length; at += LONG_DIGITS) {
    if (!isDigit(text, at)) continue;
    let start = at;
    while (start > 0 && isDigit(text, start - 1)) start--;
    while (at < text.length && isDigit(text, at)) at++;
    if (at - start >= LONG_DIGITS) return true;
  }
  return false;
}

function isDigit(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code >= 0x30 && code <= 0x39;
}

function markInteger(token: string): string {
  return LONG_INTEGER.test(token) && !Number.isSafeInteger(Number(token)) ? `"${MARK}${token}"` : token;
}

/** Without recursion, as JSON.parse takes any depth. */
function revive(value: FieldValue): FieldValue {
  const root = { value };
  const pending: JsonObject[] = [root];
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    for (const [key, item] of Object.entries(holder)) {
      if (typeof item === 'object' && item !== null) pending.push(item as JsonObject);
      else if (typeof item === 'string' && item.startsWith(MARK)) {
        holder[key] = exactNumber(item.slice(MARK.length));
      }
    }
  }
  return root.value;
}
