// Turns nested values into an entry's flat fields, within the limits that keep every reader quick.
import type { Fields, FieldValue } from '../entry.ts';
import { isObject, type JsonObject } from './json.ts';

export const MAX_DEPTH = 64;
export const MAX_FIELDS = 1000;
/** Every field repeats its parents' names, so without this a line could grow a thousandfold. */
const MAX_NAME_LENGTH = 1024;
/** The field in which an entry says what it lacks. */
export const CUT_FIELD = 'peertail.cut';

const TOO_DEEP = `nesting beyond ${MAX_DEPTH} levels`;
const TOO_MANY = `fields beyond the first ${MAX_FIELDS}`;
const TOO_LONG = `field names beyond ${MAX_NAME_LENGTH} characters`;

const MAX_KNOWN_NAMES = 10_000;
const knownNames = new Map<string, Map<string, string>>();
let knownCount = 0;

interface Walk {
  fields: Fields;
  omit: readonly (string | undefined)[];
  count: number;
}

/**
 * Adds the members of `object` to `fields` under dotted names, except those named in `omit`. Arrays stay
 * arrays. Of two spellings of one name the later wins. What a limit leaves out is named in CUT_FIELD.
 */
export function flatten(object: JsonObject, fields: Fields = {}, omit: Walk['omit'] = []): Fields {
  addMembers({ fields, omit, count: 0 }, object, undefined, 1);
  return fields;
}

export function noteCut(fields: Fields, what: string): void {
  const before = fields[CUT_FIELD];
  if (typeof before !== 'string') fields[CUT_FIELD] = what;
  else if (!before.includes(what)) fields[CUT_FIELD] = `${before}; ${what}`;
}

/** Plain assignment would take `__proto__` as the prototype. */
export function setField(fields: Fields, name: string, value: FieldValue): void {
  if (name !== '__proto__') fields[name] = value;
  else Object.defineProperty(fields, name, { value, enumerable: true, writable: true, configurable: true });
}

function addMembers(walk: Walk, object: JsonObject, parent: string | undefined, depth: number): boolean {
  const keys = Object.keys(object);
  for (const key of keys) {
    const name = parent === undefined ? key : dotted(parent, key);
    const value = object[key] as FieldValue;
    if (walk.omit.includes(name)) continue;
    if (name.length > MAX_NAME_LENGTH) noteCut(walk.fields, TOO_LONG);
    else if (depth < MAX_DEPTH && isObject(value) && addMembers(walk, value, name, depth + 1)) continue;
    else if (walk.count++ >= MAX_FIELDS) noteCut(walk.fields, TOO_MANY);
    else setField(walk.fields, name, pruned(value, depth, walk.fields));
  }
  return keys.length > 0;
}

/** A string joined anew must be looked up by the engine before it can be a key, which takes far longer. */
function dotted(parent: string, key: string): string {
  let name = knownNames.get(parent)?.get(key);
  if (name !== undefined) return name;
  name = `${parent}.${key}`;
  if (name.length > MAX_NAME_LENGTH) return name;
  if (++knownCount % MAX_KNOWN_NAMES === 0) knownNames.clear();
  knownNames.set(parent, (knownNames.get(parent) ?? new Map<string, string>()).set(key, name));
  return name;
}

function pruned(value: FieldValue, depth: number, fields: Fields): FieldValue {
  if (typeof value !== 'object' || value === null) return value;
  if (depth >= MAX_DEPTH) {
    noteCut(fields, TOO_DEEP);
    return '…';
  }
  if (Array.isArray(value)) return value.map((item) => pruned(item, depth + 1, fields));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, pruned(item, depth + 1, fields)]),
  );
}
