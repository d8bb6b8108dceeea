// JSON for any value that a program may log. Never throws.
import { quote } from '../../protocol/quote.ts';

const MAX_DEPTH = 64;
const UNREADABLE = '"[Unreadable]"';

/**
 * As JSON.stringify, but an Error keeps its name, message, stack and cause, a bigint its digits, a Map
 * or Set its contents, and a cycle becomes "[Circular]". Undefined for what JSON leaves out.
 */
export function serialise(value: unknown, parents: object[] = []): string | undefined {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number') return Number.isFinite(value) ? `${value}` : `"${value}"`;
  if (typeof value === 'boolean' || typeof value === 'bigint' || value === null) return `${value}`;
  if (typeof value === 'symbol') return quote(value.toString());
  if (typeof value !== 'object') return undefined;
  if (parents.includes(value)) return '"[Circular]"';
  if (parents.length >= MAX_DEPTH) return '"[Too deep]"';
  parents.push(value);
  try {
    return composite(value, parents);
  } catch {
    return UNREADABLE;
  } finally {
    parents.pop();
  }
}

/** `,"key":value`, or nothing for a value that JSON leaves out. */
export function member(holder: object, key: string, parents: object[], name = key): string {
  let json: string | undefined;
  try {
    json = serialise((holder as Record<string, unknown>)[key], parents);
  } catch {
    json = UNREADABLE;
  }
  return json === undefined ? '' : `,${quote(name)}:${json}`;
}

/** Also one from another realm, such as a frame or a test runner's sandbox. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}

function composite(value: object, parents: object[]): string | undefined {
  if (Array.isArray(value)) return list(value, parents);
  const isPlain = value.constructor === Object;
  if (!isPlain && isError(value)) {
    return members(
      value,
      new Set(['name', 'message', 'stack', 'cause', 'errors', ...Object.keys(value)]),
      parents,
    );
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return serialise(value.toJSON(), parents);
  if (isPlain) return members(value, Object.keys(value), parents);
  if (value instanceof Set) return list([...value], parents);
  if (value instanceof RegExp) return quote(`${value}`);
  if (value instanceof Map) {
    const named = [...value.keys()].every((key) => typeof key === 'string');
    return named ? composite(Object.fromEntries(value), parents) : list([...value], parents);
  }
  return members(value, Object.keys(value), parents);
}

function list(items: unknown[], parents: object[]): string {
  return `[${Array.from(items, (item) => serialise(item, parents) ?? 'null').join(',')}]`;
}

function members(holder: object, keys: Iterable<string>, parents: object[]): string {
  let json = '';
  for (const key of keys) json += member(holder, key, parents);
  return `{${json.slice(1)}}`;
}
