// Splits a filter into parentheses, keywords and terms.
import { badFilter, type Comparison } from './filter.ts';

export type Operator = ':' | '=' | '!=' | Comparison;

export interface Value {
  kind: 'word' | 'phrase' | 'regex';
  text: string;
  at: number;
}

export interface Term {
  type: 'term';
  at: number;
  subject?: { name: string; op: Operator };
  value: Value;
}

export type Token = Term | { type: '(' | ')' | 'OR' | 'AND' | 'NOT'; at: number };

export const BARE_NAME = /[\p{L}_@$][\p{L}\p{N}_@$.-]*/uy;
const SPACE = /\s*/y;
const KEYWORD = /[()]|(?:OR|AND|NOT)(?=[\s()]|$)/y;
// A lone dash and a --flag are words.
const MINUS = /-(?=[^\s)-])/y;
// "http://host" and a pasted "Error: " are words.
const OPERATOR = /[<>]=?|!=|=|:(?!\/\/|[\s)]|$)/y;
const PHRASE = /"(?:[^"\\]|\\.)*"/sy;
// Only a slash that ends the term closes a regex, so that /api/users is a word.
const REGEX = /\/((?:[^/\\]|\\.)+)\/(i?)(?=[\s)]|$)/sy;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\' };

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) at = pattern.lastIndex;
    return found;
  }

  function phrase(): string | undefined {
    if (text[at] !== '"') return undefined;
    const found = take(PHRASE);
    if (!found) throw badFilter(at, 'this quote is never closed; add a closing "');
    return found[0].slice(1, -1).replace(/\\(.)/gs, (whole, letter: string) => ESCAPES[letter] ?? whole);
  }

  /** Runs to a space, or to a parenthesis that it did not open itself. */
  function word(): string {
    const start = at;
    for (let open = 0; at < text.length && !/\s/.test(text.charAt(at)); at++) {
      if (text[at] === '(') open++;
      if (text[at] === ')' && open-- === 0) break;
    }
    return text.slice(start, at);
  }

  function value(): Value {
    const start = at;
    const quoted = phrase();
    if (quoted !== undefined) return { kind: 'phrase', text: quoted, at: start };
    const regex = take(REGEX);
    if (regex) return { kind: 'regex', text: `${regex[2] ? '(?i)' : ''}${regex[1]}`, at: start };
    const bare = word();
    if (!bare) throw badFilter(start, 'a value is missing here; write one, as in ms>100');
    return { kind: 'word', text: bare, at: start };
  }

  function term(): Term {
    const start = at;
    const name = phrase() ?? take(BARE_NAME)?.[0];
    const op = name === undefined ? undefined : (take(OPERATOR)?.[0] as Operator | undefined);
    if (name !== undefined && op) return { type: 'term', at: start, subject: { name, op }, value: value() };
    at = start;
    return { type: 'term', at: start, value: value() };
  }

  for (take(SPACE); at < text.length; take(SPACE)) {
    const start = at;
    const type = take(MINUS) ? 'NOT' : (take(KEYWORD)?.[0] as '(' | undefined);
    tokens.push(type ? { type, at: start } : term());
  }
  return tokens;
}
