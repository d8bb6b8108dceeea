// Edits the text of the search box for the user: adds terms, and completes the one being typed.
import { type Token, tokenize } from '../../filter/tokens.ts';

/** What is being typed at the cursor. `from` is where `prefix` starts. */
export interface Typing {
  /** Set once the operator is there, when it is a value that is being typed. */
  name?: string;
  prefix: string;
  from: number;
}

const TYPING = /(?:^|[\s(])-?(?:("[^"]*"|[^\s()":<>=!]+)(?::|!?=|[<>]=?))?("[^"]*|[^\s()":<>=]*)$/;
const TIME_TERM = /(^|\s)time[<>]=?[^\s()]+(?=\s|$)/g;

/** Selects what both select. */
export function withTerm(query: string, term: string): string {
  const text = query.trim();
  if (hasOuterOr(text)) return `(${text}) ${term}`;
  return ` ${text} `.includes(` ${term} `) ? text : `${text} ${term}`.trim();
}

export function hasTerm(query: string, term: string): boolean {
  return !hasOuterOr(query) && ` ${query.trim()} `.includes(` ${term} `);
}

export function withoutTerm(query: string, term: string): string {
  return ` ${query.trim()} `.replace(` ${term} `, ' ').trim();
}

/** Takes the place of any range that was selected before. `to` is excluded. */
export function withTimeRange(query: string, from: number, to: number): string {
  const rest = /["/(]|\b(OR|AND|NOT)\b/.test(query) ? query : query.replace(TIME_TERM, '');
  return withTerm(rest, `time>=${new Date(from).toISOString()} time<${new Date(to).toISOString()}`);
}

export function typingAt(text: string, cursor: number): Typing | undefined {
  const [, name, typed] = TYPING.exec(text.slice(0, cursor)) ?? [];
  if (typed === undefined || /^[^\s)]/.test(text.slice(cursor))) return undefined;
  return { name: name?.replace(/^"|"$/g, ''), prefix: typed.replace(/^"/, ''), from: cursor - typed.length };
}

function hasOuterOr(text: string): boolean {
  let depth = 0;
  return tokensOf(text).some(({ type }) => {
    depth += type === '(' ? 1 : type === ')' ? -1 : 0;
    return type === 'OR' && depth === 0;
  });
}

function tokensOf(text: string): Token[] {
  try {
    return tokenize(text);
  } catch {
    // The search that follows reports the error.
    return [];
  }
}
