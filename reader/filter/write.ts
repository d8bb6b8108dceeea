// Writes filter text that means exactly the given name and value, whatever they contain.
import { FIELD_PREFIX, isTextPart, PATTERN } from './filter.ts';
import { BARE_NAME } from './tokens.ts';

const BARE = new RegExp(`^${BARE_NAME.source}$`, 'u');
// A value that opens with a slash is quoted, or it could run on to a later slash and become a regex.
const BARE_VALUE = /^(?!\/)[\p{L}\p{N}_@$./+-]+$/u;
const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export function quoted(text: string): string {
  return `"${text.replace(/["\\\n\r\t]/g, (character) => ESCAPES[character] ?? `\\${character}`)}"`;
}

/** The name by which a filter reaches this field. */
export function fieldName(key: string): string {
  const taken = isTextPart(key) || key === 'level' || key === 'time' || key.startsWith(FIELD_PREFIX);
  return taken ? FIELD_PREFIX + key : key;
}

export function writeName(name: string): string {
  return BARE.test(name) ? name : quoted(name);
}

export function writeValue(text: string): string {
  return BARE_VALUE.test(text) ? text : quoted(text);
}

export function writeTerm(name: string, text: string): string {
  return `${writeName(name)}:${writeValue(text)}`;
}

export function patternTerm(pattern: string): string {
  return `${PATTERN}:${quoted(pattern)}`;
}
