// key=value pairs, as a whole line or at the end of one.
import type { FieldValue } from '../entry.ts';
import { setField } from './flatten.ts';
import { exactNumber, type JsonObject } from './json.ts';

const KEY = String.raw`[A-Za-z_@][\w.@/-]{0,127}`;
const PAIR = new RegExp(String.raw`(${KEY})=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^\s"]\S*|))(?:[ \t]+|$)`, 'y');
const FIRST_KEY = new RegExp(`[ \\t]${KEY}=`);
/** A leading zero marks a code, such as 007, which stays text. */
const NUMBER = /^(?:0|-?[1-9]\d*|-?(?:0|[1-9]\d*)\.\d+)$/;

/** The pairs of a text that is nothing else. A single pair counts only if it is a message. */
export function parseLogfmt(text: string): JsonObject | undefined {
  const pairs = pairsFrom(text, 0);
  return pairs && (Object.keys(pairs).length > 1 || 'msg' in pairs) ? pairs : undefined;
}

/** The pairs with which a message ends. */
export function trailingPairs(text: string): JsonObject | undefined {
  const start = text.includes('=') ? text.search(FIRST_KEY) : -1;
  return start < 0 ? undefined : pairsFrom(text, start + 1);
}

/** A number or boolean where the text plainly is one. */
export function typed(text: string): FieldValue {
  if (text === 'true' || text === 'false') return text === 'true';
  if (!NUMBER.test(text)) return text;
  return text.includes('.') && text.length > 16 ? text : exactNumber(text);
}

function pairsFrom(text: string, start: number): JsonObject | undefined {
  let pairs: JsonObject | undefined;
  PAIR.lastIndex = start;
  while (PAIR.lastIndex < text.length) {
    const [, key, quoted, bare = ''] = PAIR.exec(text) ?? [];
    if (key === undefined) return undefined;
    pairs ??= {};
    setField(pairs, key, quoted === undefined ? typed(bare) : unescaped(quoted));
  }
  return pairs;
}

function unescaped(quoted: string): string {
  if (!quoted.includes('\\')) return quoted;
  try {
    return JSON.parse(`"${quoted}"`);
  } catch {
    return quoted.replaceAll('\\"', '"');
  }
}
