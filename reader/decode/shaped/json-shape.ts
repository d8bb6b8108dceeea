// Learns, from one line and the general parser, how every line with the same keys and kinds of value is read.

import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import { utf8Text } from '../../../protocol/stream/utf8-record.ts';
import type { Fields, FieldValue, Level } from '../entry.ts';
import { flatten, setField } from '../parse/flatten.ts';
import type { JsonObject } from '../parse/json.ts';
import { parseObject, stringify } from '../parse/json.ts';
import { lineEntry } from '../parse/line.ts';
import type { Parsed } from '../parse/parsed.ts';
import type { Convention } from '../parse/structured.ts';
import { LEVEL, MESSAGE, SUMMARY, TIME, valueAt } from '../parse/structured.ts';
import { found, MAX_NESTING, ValueKind, valueEnd } from './values.ts';

const MAX_VALUES = 100;
const KEY = /[ {},]*"([^"\\]*)" *: */y;
const END = /[ }]*$/y;
const NO_SOURCE = { id: '', name: '', host: '', started: 0, fields: {}, control: false };

/** A line as its values, and the text around them. */
export interface Outline {
  /** One before each value, and one after the last. */
  literals: Uint8Array[];
  kinds: ValueKind[];
  /** Dotted. */
  names: string[];
}

/** The conventions to try on a line. All but the last must give nothing, and the last as `holds` says. */
export interface Reading<Value> {
  tries: { index: number; read: Convention<Value>['read'] }[];
  holds: boolean;
}

/** Values are given by their index in the outline. */
export interface JsonShape extends Outline {
  /** Of the literals. */
  isAscii: boolean;
  /** For conventions that look at which keys there are. */
  sample: JsonObject;
  level: Reading<Level>;
  time: Reading<number>;
  /** -1 where the message is the whole line. */
  message: number;
  /** In the order of an entry's fields. */
  fields: { key: string; index: number }[];
}

/** Undefined unless every value is one that `valueEnd` takes. Does not prove that the line is JSON. */
export function outlineOf(line: Uint8Array): Outline | undefined {
  // A character for each byte, so that the patterns give offsets in bytes.
  const text = String.fromCharCode(...line);
  const outline: Outline = { literals: [], kinds: [], names: [] };
  const path: string[] = [];
  let [from, at] = [0, 0];
  for (KEY.lastIndex = 0; outline.kinds.length <= MAX_VALUES; KEY.lastIndex = at) {
    const [whole, key = ''] = KEY.exec(text) ?? [];
    if (!whole) break;
    for (const character of whole.slice(0, whole.indexOf('"'))) if (character === '}') path.pop();
    const keyStart = at + whole.indexOf('"') + 1;
    const name = utf8Text(line, keyStart, keyStart + key.length);
    at += whole.length;
    const end = valueEnd(line, at, line.length);
    if ((end < 0 && text[at] !== '{') || path.length > MAX_NESTING) return undefined;
    if (end < 0) {
      path.push(name);
      continue;
    }
    // Copies, which `slice` does not make of a Buffer.
    outline.literals.push(new Uint8Array(line.subarray(from, at)));
    outline.kinds.push(found.kind);
    outline.names.push([...path, name].join('.'));
    [from, at] = [end, end];
  }
  outline.literals.push(new Uint8Array(line.subarray(from)));
  END.lastIndex = from;
  return END.test(text) ? outline : undefined;
}

/** Undefined where lines of this outline need the general parser. */
export function shapeOf(outline: Outline, record: LogRecord, parsed: Parsed): JsonShape | undefined {
  const sample = parseObject(record.text);
  const { names, kinds } = outline;
  if (!sample || new Set(names).size < names.length || Object.keys(flatten(sample)).length !== names.length)
    return undefined;
  const readingOf = <Value>(table: Convention<Value>[]): Reading<Value> | undefined => {
    const tries: Reading<Value>['tries'] = [];
    for (const convention of table) {
      const value = valueAt(convention, sample);
      if (value === undefined) continue;
      const index = names.indexOf(convention.name);
      if (index < 0 || convention.readsOthers) return undefined;
      tries.push({ index, read: convention.read });
      if (convention.read(value, sample, parsed) !== undefined) return { tries, holds: true };
    }
    return { tries, holds: false };
  };
  const [level, time, words] = [readingOf(LEVEL), readingOf(TIME), readingOf([...MESSAGE, ...SUMMARY])];
  if (!level || !time || !words) return undefined;
  const indexOf = ({ tries, holds }: Reading<unknown>): number => (holds ? (tries.at(-1)?.index ?? -1) : -1);
  const message = indexOf(words);
  // OpenPull's logger has its fields renamed, and what may be Docker's is read as text.
  if (
    names[indexOf(level)] === 'type' ||
    names[0] === 'log' ||
    (kinds[message] ?? 0) > ValueKind.escapedString
  )
    return undefined;

  // Whatever else the general parser does to such a line shows here, and keeps its shape off the fast path.
  const entry = lineEntry({ ...NO_SOURCE, zone: parsed.zone }, record);
  const values = flatten(sample);
  const fields = Object.keys(entry.fields).map((key) => ({ key, index: names.indexOf(key) }));
  const isAccountedFor = (name: string, index: number): boolean =>
    Object.hasOwn(entry.fields, name)
      ? stringify(entry.fields[name]) === stringify(values[name])
      : [indexOf(level), indexOf(time), message].includes(index);
  const last = <Value>({ tries, holds }: Reading<Value>): Value | undefined => {
    const { index = 0, read } = (holds && tries.at(-1)) || {};
    return read?.(values[names[index] as string] as FieldValue, sample, parsed);
  };
  const agrees =
    fields.every(({ index }) => index >= 0) &&
    names.every(isAccountedFor) &&
    entry.message === (last(words) ?? record.text) &&
    entry.level === (last(level) ?? 'info') &&
    entry.time === (last(time) ?? record.time) &&
    entry.stream === record.stream;
  const isAscii = outline.literals.every((literal) => literal.every((byte) => byte < 0x7f));
  return agrees ? { ...outline, isAscii, sample, level, time, message, fields } : undefined;
}

/** A line's fields after its source's, in the order of an entry's. A source's own have the index -1. */
export function fieldsWith({ fields }: JsonShape, source: SourceInfo): JsonShape['fields'] {
  const indexes: Fields = {};
  for (const key of Object.keys(source.fields)) setField(indexes, key, -1);
  for (const { key, index } of fields) setField(indexes, key, index);
  return Object.entries(indexes).map(([key, index]) => ({ key, index: index as number }));
}
