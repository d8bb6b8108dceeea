// Parses the filter language. Needs no regex engine: `matcher` is what checks a regex's syntax.
import { badFilter, type Filter } from './filter.ts';
import { termFilter } from './term.ts';
import { type Token, tokenize } from './tokens.ts';
import { wellFormed } from './value.ts';

export const MAX_FILTER_LENGTH = 4096;
const MAX_FILTER_DEPTH = 16;
export const MAX_FILTER_TERMS = 100;

/** Throws a UsageError with the position and the cause. `now` is what `time>-5m` counts back from. */
export function parseFilter(text: string, now: number = Date.now()): Filter {
  if (text.length > MAX_FILTER_LENGTH) {
    throw badFilter(MAX_FILTER_LENGTH, `a filter may have ${MAX_FILTER_LENGTH} characters; shorten it`);
  }
  const tokens = tokenize(wellFormed(text));
  const excess = tokens.filter((token) => token.type === 'term')[MAX_FILTER_TERMS];
  if (excess) throw badFilter(excess.at, `a filter may have ${MAX_FILTER_TERMS} terms; use a /regex/`);
  let next = 0;

  function accept(type: Token['type']): boolean {
    const found = tokens[next]?.type === type;
    if (found) next++;
    return found;
  }

  function any(depth: number): Filter {
    const of = [all(depth)];
    while (accept('OR')) of.push(all(depth));
    return joined('or', of);
  }

  function all(depth: number): Filter {
    const of = [one(depth)];
    while (accept('AND') || ['term', '(', 'NOT'].includes(tokens[next]?.type ?? '')) of.push(one(depth));
    return joined('and', of);
  }

  function one(depth: number): Filter {
    const token = tokens[next++];
    if (!token) throw badFilter(text.length, 'the filter ends too early; add a word or a test');
    if (depth > MAX_FILTER_DEPTH) {
      throw badFilter(token.at, `it nests deeper than ${MAX_FILTER_DEPTH} levels; simplify it`);
    }
    if (token.type === 'term') return termFilter(token, now);
    if (token.type === 'NOT') return { type: 'not', of: one(depth + 1) };
    if (token.type !== '(') throw badFilter(token.at, `put a word or a test before ${token.type}`);
    const inner = any(depth + 1);
    if (!accept(')')) throw badFilter(token.at, 'this parenthesis is never closed; add a )');
    return inner;
  }

  if (tokens.length === 0) return { type: 'and', of: [] };
  const filter = any(0);
  const rest = tokens[next];
  if (rest) throw badFilter(rest.at, 'this parenthesis closes nothing; remove it or put it in quotes');
  return filter;
}

function joined(type: 'and' | 'or', of: Filter[]): Filter {
  return of.length === 1 && of[0] ? of[0] : { type, of };
}
