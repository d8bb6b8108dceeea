// Gives one term of a filter its meaning.

import { LEVELS } from '../decode/entry.ts';
import {
  badFilter,
  COMPARE,
  type Filter,
  PATTERN,
  quoteRegex,
  RUN,
  type Target,
  targetNamed,
} from './filter.ts';
import { patternRegex } from './pattern.ts';
import type { Operator, Term, Value } from './tokens.ts';
import { numberOf } from './value.ts';

type Positive = Exclude<Operator, '!='>;

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const AGO = /^-(\d{1,5})([smhd])$/;
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export function termFilter({ subject, value }: Term, now: number): Filter {
  if (!subject) {
    const mode = value.kind === 'regex' ? 'regex' : 'contains';
    return { type: 'text', mode, text: value.text, at: value.at };
  }
  const { name, op } = subject;
  return op === '!=' ? { type: 'not', of: test(name, '=', value, now) } : test(name, op, value, now);
}

/** The pattern whose entries a term selects, or leaves out. */
export function patternNamed({ subject, value }: Pick<Term, 'subject' | 'value'>): string | undefined {
  const isText = value.kind === 'phrase' || (value.kind === 'word' && value.text !== '*');
  return subject?.name === PATTERN && [':', '=', '!='].includes(subject.op) && isText
    ? value.text
    : undefined;
}

function test(name: string, op: Positive, value: Value, now: number): Filter {
  if (name === 'level') return levelTest(op, value);
  if (name === 'time') return timeTest(op, value, now);
  const target = targetNamed(name);
  if (name === RUN && (op === ':' || op === '=') && value.kind !== 'regex' && value.text !== '*')
    return unlessField(target, textTest(target, op, value), { type: 'run', id: value.text.toLowerCase() });
  if (op === ':' || op === '=') {
    const onField = textTest(target, op, value);
    const pattern = patternNamed({ subject: { name, op }, value });
    if (pattern === undefined) return onField;
    const [text, at] = [patternRegex(pattern), value.at];
    return unlessField(target, onField, {
      type: 'text',
      target: { part: 'message' },
      mode: 'regex',
      text,
      pattern,
      at,
    });
  }
  const number = numberOf(value.text);
  if (number === undefined) throw badFilter(value.at, `${op} compares numbers; write one, as in ms${op}100`);
  return { type: 'number', target, op, value: number };
}

/** An entry's own field of such a name wins. */
function unlessField(target: Target, onField: Filter, builtIn: Filter): Filter {
  return {
    type: 'or',
    of: [onField, { type: 'and', of: [builtIn, { type: 'not', of: { type: 'exists', target } }] }],
  };
}

function textTest(target: Target, op: ':' | '=', { kind, text, at }: Value): Filter {
  if (kind === 'regex') return { type: 'text', target, mode: 'regex', text, at };
  if (op === '=') return { type: 'text', target, mode: 'exactly', text, at };
  const anywhere = 'part' in target && (target.part === 'message' || target.part === 'raw');
  if (kind === 'phrase' || !text.includes('*')) {
    return { type: 'text', target, mode: anywhere ? 'contains' : 'equals', text, at };
  }
  if (text === '*') return { type: 'exists', target };
  const wild = text.split('*').map(quoteRegex).join('.*');
  return { type: 'text', target, mode: 'regex', text: anywhere ? `(?is)${wild}` : `(?is)^${wild}$`, at };
}

function levelTest(op: Positive, { text, at }: Value): Filter {
  if (op === ':' && text === '*') return { type: 'level', levels: [...LEVELS] };
  const rank = (LEVELS as readonly string[]).indexOf(text.toLowerCase());
  if (rank < 0) throw badFilter(at, `there is no such level; use one of ${LEVELS.join(', ')}`);
  const passes = (index: number): boolean =>
    op === ':' || op === '=' ? index === rank : COMPARE[op](index, rank);
  return { type: 'level', levels: LEVELS.filter((_, index) => passes(index)) };
}

function timeTest(op: Positive, { text, at }: Value, now: number): Filter {
  const value = timeOf(text, now);
  if (op === ':' || op === '=' || Number.isNaN(value)) {
    throw badFilter(at, 'compare time with < or >, as in time>=2026-01-31T09:30:00Z or time>-5m');
  }
  return { type: 'time', op, value };
}

function timeOf(text: string, now: number): number {
  const [, amount, unit = ''] = AGO.exec(text) ?? [];
  if (amount) return now - Number(amount) * (UNIT_MS[unit] ?? 0);
  const [, date, clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  return date ? Date.parse(`${date}T${clock}${zone}`) : Number.NaN;
}
