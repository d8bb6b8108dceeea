// Edits the text of the search box for the user: adds and removes terms, and completes the one being typed.
import { type Token, tokenize } from '../../filter/tokens.ts';

/** What is being typed at the cursor. `from` is where `prefix` starts. */
export interface Typing {
  /** Set once the operator is there, when it is a value that is being typed. */
  name?: string;
  prefix: string;
  from: number;
}

export const TIME_TERM = /^time[<>]/;
const TYPING = /(?:^|[\s(])-?(?:("[^"]*"|[^\s()":<>=!]+)(?::|!?=|[<>]=?))?("[^"]*|[^\s()":<>=]*)$/;

/** Selects what both select. */
export function withTerm(query: string, term: string): string {
  return [...new Set([...demands(query), term])].join(' ');
}

export function hasTerm(query: string, term: string): boolean {
  return demands(query).includes(term);
}

export function withoutTerm(query: string, term: string): string {
  return demands(query)
    .filter((part) => part !== term)
    .join(' ');
}

/** Takes the place of any range that was selected before. `to` is excluded. */
export function withTimeRange(query: string, from: number, to: number): string {
  const rest = demands(query).filter((part) => !TIME_TERM.test(part));
  return [...rest, `time>=${new Date(from).toISOString()}`, `time<${new Date(to).toISOString()}`].join(' ');
}

export function typingAt(text: string, cursor: number): Typing | undefined {
  const [, name, typed] = TYPING.exec(text.slice(0, cursor)) ?? [];
  if (typed === undefined || /^[^\s)]/.test(text.slice(cursor))) return undefined;
  return { name: name?.replace(/^"|"$/g, ''), prefix: typed.replace(/^"/, ''), from: cursor - typed.length };
}

/** The parts of a filter that must all hold, as they were written. */
export function demands(query: string): string[] {
  let tokens: Token[];
  try {
    tokens = tokenize(query);
  } catch {
    // The search that follows reports the error.
    return [query];
  }
  let depth = 0;
  const outer = tokens.filter(({ type }, index) => {
    const starts = depth === 0 && tokens[index - 1]?.type !== 'NOT';
    depth += type === '(' ? 1 : type === ')' ? -1 : 0;
    return starts;
  });
  if (outer.some(({ type }) => type === 'OR')) return [`(${query.trim()})`];
  return outer.flatMap(({ type, at }, index) =>
    type === 'AND' ? [] : [query.slice(at, outer[index + 1]?.at).trim()],
  );
}
