// How a value becomes the text or the number that filters test. Databases store what these give.
/// <reference lib="es2024.string" />
import type { Entry, FieldValue } from '../decode/entry.ts';
import type { Target } from './filter.ts';

/** The texts that count as numbers, in RE2 and JavaScript syntax. None of them overflows a double. */
export const NUMBER_PATTERN = '^-?[0-9]{1,40}([.][0-9]{1,40})?([eE][+-]?[0-9]{1,2})?$';
const NUMBER = new RegExp(NUMBER_PATTERN);

/** Replaces lone surrogates, as encoding to UTF-8 does. */
export function wellFormed(text: string): string {
  return text.toWellFormed();
}

/** A string is itself, and anything else is its JSON. */
export function valueText(value: FieldValue): string {
  return typeof value === 'string' ? wellFormed(value) : json(value);
}

export function numberOf(text: string): number | undefined {
  let small = text.length > 0 && text.length < 10 ? 0 : Number.NaN;
  for (let at = 0; at < text.length && small >= 0; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    small = digit >= 0 && digit <= 9 ? small * 10 + digit : Number.NaN;
  }
  if (small >= 0) return small;
  return NUMBER.test(text) ? Number(text) : undefined;
}

export function textOf(entry: Entry, target: Target): string | undefined {
  const value =
    'part' in target
      ? entry[target.part]
      : Object.hasOwn(entry.fields, target.field)
        ? entry.fields[target.field]
        : undefined;
  return value === undefined ? undefined : valueText(value);
}

function json(value: FieldValue): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(json).join(',')}]`;
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${json(item)}`)}}`;
}
