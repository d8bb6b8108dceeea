// Turns a console dump, the body of one request, into an entry that reads like console.log's output.
import { hasNumericKeys, parseInOrder } from '../../../protocol/stream/key-order.ts';
import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import type { Entry, Fields, FieldValue } from '../entry.ts';
import { flatten } from '../parse/flatten.ts';
import { isObject, parse, stringify } from '../parse/json.ts';
import type { Part } from './dump.ts';
import { jsonTree, text, textOf } from './values.ts';
import { dumpEntry } from './view.ts';

const STREAM = 'dump';
/** As in consoledump, the last of these that occurs anywhere in the body wins. */
const MARKERS = (['error', 'warn', 'info', 'debug'] as const).map((level) => ({
  level,
  pattern: new RegExp(`${level}:|\\[${level}\\]`, 'i'),
}));

const asJson = (value: FieldValue): string => stringify(value);
const asInteger = (value: FieldValue): string =>
  typeof value === 'bigint' ? String(value) : String(Number.parseInt(textOf(value), 10));
const SPECIFIERS: Record<string, (value: FieldValue) => string> = {
  s: (value) => (typeof value === 'string' ? value : asJson(value)),
  d: asInteger,
  i: asInteger,
  f: (value) => String(Number.parseFloat(textOf(value))),
  o: asJson,
  O: asJson,
  c: () => '',
};

export function consoleEntry(source: SourceInfo, record: LogRecord): Entry {
  const values = formatted(argumentsOf(record.text, parse));
  // Fields are copied between threads, which objects that keep their order cannot be.
  const shown = hasNumericKeys(record.text)
    ? formatted(argumentsOf(record.text, (json) => parseInOrder(json, parse)))
    : values;
  const fields: Fields = flatten(Object.fromEntries(values.filter(isObject).flatMap(Object.entries)));
  if (record.stream.startsWith(`${STREAM}/`)) fields['dump.channel'] = record.stream.slice(STREAM.length + 1);
  return dumpEntry(source, { ...record, stream: STREAM }, 'console', {
    parts: shown.map((value): Part => (typeof value === 'string' ? text(value) : jsonTree(value))),
    level: MARKERS.findLast(({ pattern }) => pattern.test(record.text))?.level,
    fields,
  });
}

/** A JSON array is a list of arguments, other JSON is one value, and anything else one string. */
function argumentsOf(body: string, read: typeof parse): FieldValue[] {
  try {
    const value = read(body);
    return Array.isArray(value) ? value : [value];
  } catch {
    return [body.replace(/\r?\n$/, '')];
  }
}

/** Fills in `%s` and its kin. */
function formatted(values: FieldValue[]): FieldValue[] {
  const [format] = values;
  if (typeof format !== 'string' || values.length === 1) return values;
  let used = 1;
  const filled = format.replace(/%([sdifoOc%])/g, (specifier, letter: string) => {
    if (letter === '%') return letter;
    return used < values.length ? (SPECIFIERS[letter]?.(values[used++] as FieldValue) ?? '') : specifier;
  });
  return [filled, ...values.slice(used)];
}
