// Evaluates a filter in memory. Regexes run in RE2, so none can take more than linear time.

import { RE2JS } from 're2js';
import { messageOf } from '../../protocol/errors.ts';
import type { Entry } from '../decode/entry.ts';
import {
  badFilter,
  COMPARE,
  type Filter,
  LAST_RUN,
  quoteRegex,
  type Target,
  type TextTest,
} from './filter.ts';
import { numberOf, textOf } from './value.ts';

export type Matcher = (entry: Entry) => boolean;

const MAX_HIGHLIGHTS = 20;
const UNTARGETED: Target[] = [{ part: 'message' }, { part: 'raw' }];

/** Throws a UsageError for a regex that RE2 does not accept. Call it before any database sees the filter. */
export function matcher(filter: Filter, lastRun: () => string | undefined = () => undefined): Matcher {
  switch (filter.type) {
    case 'and': {
      const parts = filter.of.map((part) => matcher(part, lastRun));
      return (entry) => parts.every((part) => part(entry));
    }
    case 'or': {
      const parts = filter.of.map((part) => matcher(part, lastRun));
      return (entry) => parts.some((part) => part(entry));
    }
    case 'not': {
      const inner = matcher(filter.of, lastRun);
      return (entry) => !inner(entry);
    }
    case 'text': {
      const passes = textMatcher(filter);
      return (entry) => textsOf(entry, filter).some(passes);
    }
    case 'exists':
      return (entry) => textOf(entry, filter.target) !== undefined;
    case 'number':
      return (entry) => {
        const number = numberOf(textOf(entry, filter.target) ?? '');
        return number !== undefined && COMPARE[filter.op](number, filter.value);
      };
    case 'run':
      return ({ sourceId }) =>
        filter.id === LAST_RUN ? sourceId === lastRun() : sourceId.startsWith(filter.id);
    case 'level':
      return (entry) => filter.levels.includes(entry.level);
    case 'time':
      return (entry) => COMPARE[filter.op](entry.time, filter.value);
  }
}

/** Gives the pieces of an entry's text that the filter's words, phrases and regexes found. */
export function highlighter(filter: Filter): (entry: Entry) => string[] {
  if (filter.type === 'and' || filter.type === 'or') {
    const parts = filter.of.map(highlighter);
    return (entry) => parts.flatMap((part) => part(entry));
  }
  if (filter.type !== 'text' || filter.mode === 'equals' || filter.mode === 'exactly') return () => [];
  const regex = compile(filter.mode === 'regex' ? filter.text : `(?i)${quoteRegex(filter.text)}`, filter.at);
  return (entry) => {
    const found = new Set<string>();
    for (const text of textsOf(entry, filter)) {
      const search = regex.matcher(text);
      for (let n = 0; n < MAX_HIGHLIGHTS && search.find(); n++) found.add(search.group() ?? '');
    }
    return [...found].filter(Boolean);
  };
}

function textsOf(entry: Entry, { target }: TextTest): string[] {
  return (target ? [target] : UNTARGETED).map((one) => textOf(entry, one)).filter((t) => t !== undefined);
}

function textMatcher({ mode, text, at }: TextTest): (subject: string) => boolean {
  if (mode === 'exactly') return (subject) => subject === text;
  // A literal cannot backtrack, and JavaScript's Unicode mode folds case as RE2 does, but faster.
  const literal = mode === 'equals' ? `^${quoteRegex(text)}$` : quoteRegex(text);
  const regex = mode === 'regex' ? compile(text, at) : new RegExp(literal, 'iu');
  return (subject) => regex.test(subject);
}

function compile(pattern: string, at: number): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    const cause = messageOf(error).replace('error parsing regexp: ', '').replace(/\s+/g, ' ').slice(0, 120);
    throw badFilter(at, `${cause}; regexes use RE2 syntax, without lookaround or backreferences`);
  }
}
