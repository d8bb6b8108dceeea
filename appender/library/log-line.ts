// The JSON line that a call to the logger, or to a page's console, becomes.
import { isoTimes } from '../../protocol/common/iso-time.ts';
import { quote } from '../../protocol/quote.ts';
import { isError, member, serialise } from './serialise.ts';

const isoTime = isoTimes();

export type Fields = Record<string, unknown>;

/** A message, an error, or fields that may hold a `message`. */
export type Loggable = string | Error | Fields;

/** The line's own names. A field so named gets an underscore before it. */
const RESERVED = new Set(['level', 'message', 'timestamp']);

export function logLine(level: string, message: string, fields: string): string {
  return `{"level":"${level}","message":${quote(message)},"timestamp":"${isoTime(Date.now())}"${fields}}`;
}

/** Each with a comma before it. */
export function fieldsJson(fields: Fields): string {
  const parents = [fields];
  let json = '';
  for (const key of Object.keys(fields))
    json += member(fields, key, parents, RESERVED.has(key) ? `_${key}` : key);
  return json;
}

/** Sorts out the ways to call a logger. pino's order, fields first, works too. */
export function readArguments(
  first: unknown,
  second: unknown,
): { message: string; fields: Fields | undefined } {
  if (typeof first === 'string') return { message: first, fields: asFields(second) };
  if (!isFields(first)) return { message: serialise(first) ?? '', fields: asFields(second) };
  if (typeof second === 'string') return { message: second, fields: asFields(first) };
  if (isError(first))
    return { message: String(first.message), fields: merged({ error: first }, asFields(second)) };
  if (typeof first.message !== 'string') return { message: '', fields: merged(first, asFields(second)) };
  const fields = merged(first, asFields(second));
  return { message: first.message, fields: Object.defineProperty(fields, 'message', { value: undefined }) };
}

/** Later fields win. Survives a getter that throws. */
export function merged(earlier: Fields, later: Fields | undefined): Fields {
  try {
    return { ...earlier, ...later };
  } catch {
    return { ...JSON.parse(serialise(earlier) ?? '{}'), ...JSON.parse(serialise(later) ?? '{}') };
  }
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function asFields(value: unknown): Fields | undefined {
  if (value === undefined || value === null) return undefined;
  if (isFields(value) && value.constructor === Object) return value;
  if (isError(value)) return { error: value };
  return isFields(value) && Object.keys(value).length > 0 ? value : { value };
}
