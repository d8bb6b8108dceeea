// A parsed filter: plain data that memory, DuckDB and ClickHouse evaluate alike. See docs/filters.md.
import { UsageError } from '../../protocol/errors.ts';
import type { Level } from '../decode/entry.ts';

/** The parts of an entry that have a text and a name of their own. `color` and `label` may be absent. */
export const TEXT_PARTS = ['message', 'raw', 'source', 'stream', 'color', 'label'] as const;
export type TextPart = (typeof TEXT_PARTS)[number];

export type Target = { part: TextPart } | { field: string };
export type Comparison = '<' | '<=' | '>' | '>=';

/** Without a target, it holds if it does for the message or for the raw text. */
export interface TextTest {
  type: 'text';
  target?: Target;
  /** `contains` and `equals` ignore case, `exactly` does not, and for `regex` the text is RE2 syntax. */
  mode: 'contains' | 'equals' | 'exactly' | 'regex';
  text: string;
  /** Set where the regex stands for this pattern. */
  pattern?: string;
  /** Where it was written, from 0. */
  at: number;
}

/** A test on a target that is absent is false, never unknown, so `not` makes it true. */
export type Filter =
  /** With nothing in it, this selects every entry. */
  | { type: 'and'; of: Filter[] }
  | { type: 'or'; of: Filter[] }
  | { type: 'not'; of: Filter }
  | TextTest
  | { type: 'exists'; target: Target }
  | { type: 'number'; target: Target; op: Comparison; value: number }
  /** `id` is the start of a source's id, or LAST_RUN. */
  | { type: 'run'; id: string }
  /** `levels` may be empty. */
  | { type: 'level'; levels: Level[] }
  /** `value` is in whole epoch milliseconds. */
  | { type: 'time'; op: Comparison; value: number };

export const COMPARE: Record<Comparison, (left: number, right: number) => boolean> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
};

/** Reaches a field that has the name of a built-in. */
export const FIELD_PREFIX = 'fields.';

export const PATTERN = '@pattern';
export const RUN = '@run';
/** Stands for the source that started last, which only a reader can know. */
export const LAST_RUN = 'last';

export function isTextPart(name: string): name is TextPart {
  return (TEXT_PARTS as readonly string[]).includes(name);
}

export function targetNamed(name: string): Target {
  if (isTextPart(name)) return { part: name };
  return { field: name.startsWith(FIELD_PREFIX) ? name.slice(FIELD_PREFIX.length) : name };
}

export function selectsAll(filter: Filter): boolean {
  return filter.type === 'and' && filter.of.length === 0;
}

/** The RE2 pattern that finds a match somewhere in exactly the texts that pass. `.` excludes newlines. */
export function patternOf({ mode, text }: TextTest): string {
  if (mode === 'regex') return text;
  const literal = quoteRegex(text);
  return { contains: `(?i)${literal}`, equals: `(?i)^${literal}$`, exactly: `^${literal}$` }[mode];
}

/** Valid in RE2 and in JavaScript's Unicode mode. */
export function quoteRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

export function badFilter(at: number, cause: string): UsageError {
  return new UsageError(`Bad filter at position ${at + 1}: ${cause}.`);
}
