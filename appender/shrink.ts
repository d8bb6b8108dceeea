// Writes JSON within a size, by shortening its longest strings and lists. Cutting the text would spoil all of it.
import { orderedObject } from '../protocol/stream/key-order.ts';

const SHORTEST = 16;

export interface Shrunk {
  json: string;
  /** Bytes dropped. */
  cut: number;
}

/** Undefined where it cannot be made to fit. Throws as JSON.stringify does. */
export function shrink(value: unknown, maxBytes: number): Shrunk | undefined {
  const whole = JSON.stringify(value);
  const wholeBytes = Buffer.byteLength(whole);
  if (wholeBytes <= maxBytes) return { json: whole, cut: 0 };
  // Most often one string is to blame, and the first try leaves room for the rest.
  for (let longest = Math.floor(maxBytes * 0.95); longest >= SHORTEST; longest >>= 1) {
    const json = JSON.stringify(value, (_key, item) => shortened(item, longest));
    const bytes = Buffer.byteLength(json);
    if (bytes <= maxBytes) return { json, cut: wholeBytes - bytes };
  }
  return undefined;
}

function shortened(item: unknown, longest: number): unknown {
  if (typeof item === 'string')
    return item.length > longest ? `${item.slice(0, longest).replace(/[\ud800-\udbff]$/, '')}…` : item;
  if (typeof item !== 'object' || item === null) return item;
  // A member takes far more room than a character.
  const members = Math.max(SHORTEST, longest >> 4);
  if (Array.isArray(item)) return item.slice(0, members);
  return Object.keys(item).length > members ? orderedObject(Object.entries(item).slice(0, members)) : item;
}
