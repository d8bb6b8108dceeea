// key=value pairs, as a whole line or at the end of one.
import type { FieldValue } from '../entry.ts';
import { setField } from './flatten.ts';
import { exactNumber, type JsonObject } from './json.ts';
import { namedLevel } from './level.ts';

const KEY = String.raw`[A-Za-z_@][\w.@/-]{0,127}`;
const PAIR = new RegExp(String.raw`(${KEY})=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^\s"']\S*|))(?:[ \t]+|$)`, 'y');
/** Also takes single quotes, any key, and a word that is no pair. */
const LOOSE_PAIR = /(?:([^\s="]{1,128})=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|'([^']*)'|(\S*))|(\S+))(?:\s+|$)/y;
const MAX_LOOSE_LENGTH = 16_384;
const PAIR_START = new RegExp(`^${KEY}=`);
/** A logger writes these first, so a second one is the program's own field. */
const LOGGER_KEYS = new Set(['time', 'ts', 't', 'level', 'lvl', 'msg']);
const FIRST_KEY = new RegExp(`[ \\t]${KEY}=`);
/** A leading zero marks a code, such as 007, which stays text. */
const NUMBER = /^(?:0|-?[1-9]\d*|-?(?:0|[1-9]\d*)\.\d+)$/;

export interface Logfmt {
  pairs: JsonObject;
  repeated?: JsonObject;
}

/** The pairs of a text that is nothing else, or that states a level. A single pair counts only if it is a message. */
export function parseLogfmt(text: string): Logfmt | undefined {
  if (!PAIR_START.test(text)) return undefined;
  const logfmt = pairsFrom(text, 0) ?? loosePairs(text, 0, true);
  return logfmt && (Object.keys(logfmt.pairs).length > 1 || 'msg' in logfmt.pairs) ? logfmt : undefined;
}

/** The pairs with which a message ends. */
export function trailingPairs(text: string): JsonObject | undefined {
  const start = text.includes('=') ? text.search(FIRST_KEY) : -1;
  if (start < 0) return undefined;
  const logfmt =
    pairsFrom(text, start + 1) ?? (text.includes("='") ? loosePairs(text, start + 1, false) : undefined);
  return logfmt?.pairs;
}

/** A number or boolean where the text plainly is one. */
export function typed(text: string): FieldValue {
  if (text === 'true' || text === 'false') return text === 'true';
  if (!NUMBER.test(text)) return text;
  return text.includes('.') && text.length > 16 ? text : exactNumber(text);
}

function pairsFrom(text: string, start: number): Logfmt | undefined {
  const logfmt: Logfmt = { pairs: {} };
  PAIR.lastIndex = start;
  while (PAIR.lastIndex < text.length) {
    const [, key, quoted, bare = ''] = PAIR.exec(text) ?? [];
    if (key === undefined) return undefined;
    addPair(logfmt, key, quoted === undefined ? typed(bare) : unescaped(quoted));
  }
  return logfmt;
}

/** Words between the pairs of a line with a level join its message. */
function loosePairs(text: string, start: number, takesWords: boolean): Logfmt | undefined {
  if (text.length > MAX_LOOSE_LENGTH || text.includes('\n')) return undefined;
  const logfmt: Logfmt = { pairs: {} };
  const words: string[] = [];
  LOOSE_PAIR.lastIndex = start;
  for (let match = LOOSE_PAIR.exec(text); match; match = LOOSE_PAIR.exec(text)) {
    const [, key, quoted, single, bare = '', word = ''] = match;
    if (key === undefined) words.push(word);
    else addPair(logfmt, key, quoted === undefined ? (single ?? typed(bare)) : unescaped(quoted));
  }
  if (words.length === 0) return logfmt;
  const { pairs } = logfmt;
  const isLogged = namedLevel(pairs.level ?? pairs.lvl ?? pairs.severity) && Object.keys(pairs).length > 1;
  if (!takesWords || !isLogged) return undefined;
  const key = 'message' in pairs ? 'message' : 'msg';
  pairs[key] = [pairs[key] ?? '', ...words].join(' ').trim();
  return logfmt;
}

function addPair(logfmt: Logfmt, key: string, value: FieldValue): void {
  const first = logfmt.pairs[key];
  if (first === undefined || !LOGGER_KEYS.has(key)) setField(logfmt.pairs, key, value);
  else {
    const isSwapped = key === 'level' && !namedLevel(first) && namedLevel(value);
    logfmt.repeated = { ...logfmt.repeated, [key]: isSwapped ? first : value };
    if (isSwapped) logfmt.pairs[key] = value;
  }
}

function unescaped(quoted: string): string {
  if (!quoted.includes('\\')) return quoted;
  try {
    return JSON.parse(`"${quoted}"`);
  } catch {
    return quoted.replaceAll('\\"', '"');
  }
}
