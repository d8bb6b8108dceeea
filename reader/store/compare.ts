// Ranks the field values, ranges, patterns and paths that set some rows apart from others.
import { type Filter, PATTERN } from '../filter/filter.ts';
import { numberOf } from '../filter/value.ts';
import { fieldName, patternTerm, writeName, writeTerm, writeValue } from '../filter/write.ts';
import { bestRange, type Counts, evidence, type Range, strength } from './contrast.ts';
import { OTHER, type Patterns } from './patterns/patterns.ts';
import type { Column, Row, Rows } from './rows.ts';
import type { Shape } from './shapes.ts';

export interface Difference {
  field: string;
  /** A range reads `>=800`, `<20` or `>=20 <800`. */
  value: string;
  /** Shares, from 0 to 1. */
  inside: number;
  outside: number;
  /** A filter that selects it. */
  term: string;
}

/** Counted in the samples. */
interface Candidate extends Counts {
  field: string;
  holds: string | Range;
  /** How many were tried in its field. */
  tried: number;
}

type Sides<T> = Record<keyof Counts, T>;

/** Candidates are found in so many rows of each side. Their shares are then counted in all. */
const SAMPLE_ROWS = 10_000;
const MAX_FIELDS = 100;
const MAX_DIFFERENCES = 10;
/** How often chance alone may make anything stand out. */
const FALSE_ALARMS = 0.002;
/** About that of 2% against none, or of 56% against 44%. */
const MIN_STRENGTH = 0.013;
const MAX_VALUE_CHARS = 500;
const ID_NAME = /(?:^|[._-])(?:[ptu]?id|ID|seq)$|[a-z]I[dD]$/;
/** The field under which a path in the message is told. */
const MESSAGE = 'message';
/** A first line's first path, up to its query or a part with a digit: `/items/` of `GET /items/7`. */
const PATH = /^.{0,200}?(?<![^\s"'(=])(\/(?:[A-Za-z_.-]{1,50}(?:\/|(?![\w.-]))|v\d\/){1,10})/;

/** The most telling first, and none that chance explains. What `selection` itself names is left out. */
export function compare(
  rows: Rows,
  patterns: Patterns,
  inside: Int32Array,
  outside: Int32Array,
  selection?: Filter,
): Difference[] {
  if (inside.length === 0 || outside.length === 0) return [];
  const samples = { inside: sampleOf(inside), outside: sampleOf(outside) };
  const sizes = { inside: samples.inside.length, outside: samples.outside.length };
  const message = rows.column({ part: 'message' });
  const columnOf = (field: string): Column => {
    if (field === MESSAGE) return (row) => PATH.exec(message(row) ?? '')?.[1];
    return field === PATTERN ? (row) => patterns.textOf(row) : rows.columnNamed(field);
  };
  const testOf = ({ field, holds }: Candidate): ((row: Row) => boolean) =>
    field === MESSAGE ? (row) => !!message(row)?.includes(holds as string) : holding(columnOf(field), holds);
  const named = namedBy(selection);
  const fields = fieldsOf(rows, samples.inside).filter((field) => !named.fields.has(field));
  const isTelling = (found: Candidate): boolean =>
    strength(found, sizes) >= MIN_STRENGTH &&
    evidence(found, sizes) > Math.log((fields.length * found.tried) / FALSE_ALARMS);
  const isNamed = ({ field, holds }: Candidate): boolean =>
    typeof holds === 'string' &&
    ((field === PATTERN && holds === OTHER) ||
      named.words.some((word) => holds.toLowerCase().includes(word)));
  const byStrength = (a: Counts, b: Counts): number => strength(b, sizes) - strength(a, sizes);
  const telling = fields
    .flatMap((field) => {
      const found = candidates(field, columnOf(field), samples, sizes).filter(isTelling).sort(byStrength);
      // A field is told either by its values or by a range.
      return found.filter((one) => typeof one.holds === typeof found[0]?.holds && !isNamed(one));
    })
    .sort(byStrength);
  return telling
    .filter((found, at) => found.field !== MESSAGE || isNewPath(found, telling.slice(0, at)))
    .slice(0, MAX_DIFFERENCES)
    .map((found) => ({
      field: found.field,
      ...described(found.field, found.holds),
      inside: shareOf(inside, testOf(found)),
      outside: shareOf(outside, testOf(found)),
    }))
    .filter((found) => found.inside > found.outside)
    .sort((a, b) => strength(b, { inside: 1, outside: 1 }) - strength(a, { inside: 1, outside: 1 }));
}

/** Patterns hide paths, so one is told apart, unless a pattern or a field with that path says as much. */
function isNewPath(path: Candidate, stronger: Candidate[]): boolean {
  return !stronger.some(
    ({ field, holds }) =>
      field === PATTERN ||
      (field !== MESSAGE && typeof holds === 'string' && holds.includes(path.holds as string)),
  );
}

/** In order. Each is from its own stretch, at a place that no period in the rows can line up with. */
function sampleOf(listed: Int32Array): Int32Array {
  if (listed.length <= SAMPLE_ROWS) return listed;
  let random = 1;
  return Int32Array.from({ length: SAMPLE_ROWS }, (_, index) => {
    random = (random * 48_271) % 0x7fffffff;
    const [from, to] = [index, index + 1].map((n) => Math.floor((n * listed.length) / SAMPLE_ROWS)) as [
      number,
      number,
    ];
    return listed[from + (random % (to - from))] as Row;
  });
}

function fieldsOf(rows: Rows, sample: Int32Array): string[] {
  const counts = new Map<Shape, number>();
  for (const row of sample) {
    const shape = rows.shapeOf(row) as Shape;
    counts.set(shape, (counts.get(shape) ?? 0) + 1);
  }
  const own = rows.shapes.list(counts).slice(0, MAX_FIELDS);
  return [...new Set([...own.map(({ name }) => name), PATTERN, 'level', 'source', 'stream', MESSAGE])];
}

/** The fields that a filter tests, and the words that it searches for, in lower case. */
function namedBy(selection: Filter | undefined): { fields: Set<string>; words: string[] } {
  const named = { fields: new Set<string>(), words: [] as string[] };
  const visit = (filter: Filter): void => {
    if (filter.type === 'and' || filter.type === 'or') filter.of.forEach(visit);
    else if (filter.type === 'not') visit(filter.of);
    else if (filter.type === 'level' || filter.type === 'time') named.fields.add(filter.type);
    else if (filter.type === 'run') named.fields.add('source');
    else if (filter.target && 'field' in filter.target) named.fields.add(fieldName(filter.target.field));
    else if (filter.target) named.fields.add(filter.target.part === 'message' ? PATTERN : filter.target.part);
    else if (filter.type === 'text' && filter.mode === 'contains')
      named.words.push(filter.text.toLowerCase());
    else named.fields.add(PATTERN);
  };
  if (selection) visit(selection);
  if (named.fields.has(PATTERN)) named.fields.add(MESSAGE);
  return named;
}

function candidates(field: string, column: Column, samples: Sides<Int32Array>, sizes: Counts): Candidate[] {
  const values = new Map<string, Counts>();
  const numbers: Sides<number[]> = { inside: [], outside: [] };
  for (const side of ['inside', 'outside'] as const) {
    for (const row of samples[side]) {
      const value = column(row);
      if (value === undefined || (value.length > MAX_VALUE_CHARS && field !== PATTERN)) continue;
      const counts = values.get(value) ?? { inside: 0, outside: 0 };
      if (counts.inside + counts.outside === 0) values.set(value, counts);
      counts[side]++;
      const number = numberOf(value);
      if (number !== undefined) numbers[side].push(number);
    }
  }
  const repeated = [...values].filter(([, counts]) => counts.inside + counts.outside > 1);
  const found: Candidate[] = repeated.map(([holds, counts]) => ({
    ...counts,
    field,
    holds,
    tried: repeated.length,
  }));
  if (ID_NAME.test(field) || numbers.inside.length === 0 || isCounter(numbers, values.size)) return found;
  const range = bestRange(
    Float64Array.from(numbers.inside).sort(),
    Float64Array.from(numbers.outside).sort(),
    sizes,
  );
  return range ? [...found, { ...range, field, holds: range }] : found;
}

/** A serial number or a time, whose range would only say when the rows were written. */
function isCounter({ inside, outside }: Sides<number[]>, distinct: number): boolean {
  const falls = (numbers: number[]): number =>
    numbers.filter((value, at) => value < (numbers[at - 1] ?? value)).length;
  const count = inside.length + outside.length;
  return distinct > count / 3 && falls(inside) + falls(outside) < count / 10;
}

function holding(column: Column, holds: string | Range): (row: Row) => boolean {
  if (typeof holds === 'string') return (row) => column(row) === holds;
  return (row) => {
    const number = numberOf(column(row) ?? '') ?? Number.NaN;
    return number >= holds.least && number < holds.below;
  };
}

function shareOf(listed: Int32Array, passes: (row: Row) => boolean): number {
  let count = 0;
  for (let at = 0; at < listed.length; at++) count += Number(passes(listed[at] as Row));
  return count / listed.length;
}

function described(field: string, holds: string | Range): Pick<Difference, 'value' | 'term'> {
  if (field === MESSAGE) return { value: holds as string, term: writeTerm(field, holds as string) };
  if (typeof holds === 'string')
    return {
      value: holds,
      term: field === PATTERN ? patternTerm(holds) : `${writeName(field)}=${writeValue(holds)}`,
    };
  const ends = [`>=${holds.least}`, `<${holds.below}`].filter((end) => !end.endsWith('Infinity'));
  return { value: ends.join(' '), term: ends.map((end) => writeName(field) + end).join(' ') };
}
