// Evaluates a filter in memory. Regexes run in RE2, so none can take more than linear time.

import { RE2JS } from 're2js';
import { messageOf } from '../../protocol/errors.ts';
import type { Entry, Level } from '../decode/entry.ts';
import {
  badFilter,
  COMPARE,
  type Filter,
  LAST_RUN,
  quoteRegex,
  type Target,
  type TextTest,
} from './filter.ts';
import { fitting } from './fit.ts';
import { nativeRegex } from './native-regex.ts';
import { numberOf, textOf } from './value.ts';

export type Matcher = (entry: Entry) => boolean;

const MAX_HIGHLIGHTS = 20;
const UNTARGETED: Target[] = [{ part: 'message' }, { part: 'raw' }];

/** How to read the things that a filter tests: entries, or the rows of a store. */
export interface Access<Subject> {
  text(target: Target): (subject: Subject) => string | undefined;
  level(subject: Subject): Level;
  time(subject: Subject): number;
  sourceId(subject: Subject): string;
  /** A quicker way to the outcome of `exact`, for a test without a target. */
  search?(test: TextTest, exact: (subject: Subject) => boolean): (subject: Subject) => boolean;
}

const ENTRIES: Access<Entry> = {
  text: (target) => (entry) => textOf(entry, target),
  level: ({ level }) => level,
  time: ({ time }) => time,
  sourceId: ({ sourceId }) => sourceId,
};

/** Throws a UsageError for a regex that RE2 does not accept. Call it before any database sees the filter. */
export function matcher(filter: Filter, lastRun?: () => string | undefined): Matcher {
  return matcherWith(ENTRIES, filter, lastRun);
}

export function matcherWith<Subject>(
  access: Access<Subject>,
  filter: Filter,
  lastRun?: () => string | undefined,
): (subject: Subject) => boolean {
  switch (filter.type) {
    case 'and':
    case 'or': {
      const parts = filter.of.map((part) => matcherWith(access, part, lastRun));
      const decisive = filter.type === 'or';
      return (subject) => {
        for (const part of parts) if (part(subject) === decisive) return decisive;
        return !decisive;
      };
    }
    case 'not': {
      const inner = matcherWith(access, filter.of, lastRun);
      return (subject) => !inner(subject);
    }
    case 'text': {
      if (filter.target) return tested(access.text(filter.target), textMatcher(filter));
      const passes = textMatcher(filter);
      const [inMessage, inRaw] = [
        tested(access.text({ part: 'message' }), passes),
        tested(access.text({ part: 'raw' }), passes),
      ];
      const exact = (subject: Subject): boolean => inMessage(subject) || inRaw(subject);
      return access.search?.(filter, exact) ?? exact;
    }
    case 'exists':
      return tested(access.text(filter.target), () => true);
    case 'number': {
      const compare = COMPARE[filter.op];
      return tested(access.text(filter.target), (text) =>
        compare(numberOf(text) ?? Number.NaN, filter.value),
      );
    }
    case 'run':
      return (subject) =>
        filter.id === LAST_RUN
          ? access.sourceId(subject) === lastRun?.()
          : access.sourceId(subject).startsWith(filter.id);
    case 'level':
      return (subject) => filter.levels.includes(access.level(subject));
    case 'time':
      return (subject) => COMPARE[filter.op](access.time(subject), filter.value);
  }
}

/** Neighbours often have the same text. */
function tested<Subject>(
  read: (subject: Subject) => string | undefined,
  passes: (text: string) => boolean,
): (subject: Subject) => boolean {
  let last: string | undefined;
  let outcome = false;
  return (subject) => {
    const text = read(subject);
    if (text !== last) outcome = text !== undefined && passes(text);
    last = text;
    return outcome;
  };
}

/** Gives the pieces of an entry's text that the filter's words, phrases and regexes found. */
export function highlighter(filter: Filter): (entry: Entry) => string[] {
  if (filter.type === 'and' || filter.type === 'or') {
    const parts = filter.of.map(highlighter);
    return (entry) => parts.flatMap((part) => part(entry));
  }
  if (filter.type !== 'text' || filter.mode === 'equals' || filter.mode === 'exactly' || 'pattern' in filter)
    return () => [];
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

function textMatcher({ mode, text, pattern, at }: TextTest): (subject: string) => boolean {
  if (mode === 'exactly') return (subject) => subject === text;
  // A literal cannot backtrack, and JavaScript's Unicode mode folds case as RE2 does, but faster.
  if (mode !== 'regex') {
    const literal = new RegExp(mode === 'equals' ? `^${quoteRegex(text)}$` : quoteRegex(text), 'iu');
    return (subject) => literal.test(subject);
  }
  const linear = compile(text, at);
  if (pattern !== undefined) return fitting(pattern, (subject) => linear.test(subject));
  const { source, flags, maxChars = -1 } = nativeRegex(text) ?? {};
  const native = new RegExp(source ?? '', flags);
  return (subject) => (subject.length <= maxChars ? native : linear).test(subject);
}

function compile(pattern: string, at: number): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    const cause = messageOf(error).replace('error parsing regexp: ', '').replace(/\s+/g, ' ').slice(0, 120);
    throw badFilter(at, `${cause}; regexes use RE2 syntax, without lookaround or backreferences`);
  }
}
