// What an entry costs in memory, and how one that costs too much is cut down.
import type { Entry, Fields, FieldValue } from '../reader/decode/entry.ts';

/** In bytes. No single entry may push out much of the history. */
const MAX_ENTRY_WEIGHT = 512 * 1024;
const KEPT_CHARS = 64 * 1024;
const KEPT_FIELDS_WEIGHT = 128 * 1024;
const ENTRY_WEIGHT = 320;
const VALUE_WEIGHT = 24;
const OBJECT_WEIGHT = 64;
const CUT_MARK = '\n[cut to fit this display: "peertail read" prints all of it]';

/** The entry as the history keeps it, and about the most bytes that it can take. */
export function weighed(whole: Entry): { entry: Entry; weight: number } {
  // A terminal shows a dump by its message.
  const entry = whole.dump ? { ...whole, dump: { ...whole.dump, parts: [] } } : whole;
  const weight = entryWeight(entry);
  if (weight <= MAX_ENTRY_WEIGHT) return { entry, weight };
  const short = abridged(entry);
  return { entry: short, weight: entryWeight(short) };
}

/** With room for the object that it becomes if it is drawn. */
export function lineWeight(chars: number): number {
  return ENTRY_WEIGHT + 4 * chars;
}

function entryWeight({ message, styled = '', raw, stream, fields }: Entry): number {
  return (
    ENTRY_WEIGHT + 2 * (message.length + styled.length + raw.length + stream.length) + valueWeight(fields)
  );
}

/** The parser bounds the depth. */
function valueWeight(value: FieldValue): number {
  if (typeof value === 'string') return VALUE_WEIGHT + 2 * value.length;
  if (typeof value === 'bigint') return VALUE_WEIGHT + String(value).length;
  if (typeof value !== 'object' || value === null) return VALUE_WEIGHT;
  if (Array.isArray(value))
    return value.reduce((sum: number, item) => sum + valueWeight(item), OBJECT_WEIGHT);
  let weight = OBJECT_WEIGHT;
  for (const key of Object.keys(value)) weight += 2 * key.length + valueWeight(value[key] ?? null);
  return weight;
}

function abridged(entry: Entry): Entry {
  let room = KEPT_FIELDS_WEIGHT;
  const all = Object.entries(entry.fields);
  const kept = all.filter(([key, value]) => {
    const weight = 2 * key.length + valueWeight(value);
    if (weight > room) return false;
    room -= weight;
    return true;
  });
  const fields: Fields = Object.fromEntries(kept);
  const isCut = kept.length < all.length || entry.message.length > KEPT_CHARS;
  const message = entry.message.slice(0, KEPT_CHARS) + (isCut ? CUT_MARK : '');
  const raw = entry.raw.slice(0, KEPT_CHARS) + (entry.raw.length > KEPT_CHARS ? CUT_MARK : '');
  // A copy, since a slice keeps all of its text in memory.
  return structuredClone({ ...entry, message, styled: undefined, raw, fields });
}
