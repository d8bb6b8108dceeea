// Makes text from elsewhere safe to print, and colours it.
import type { Entry, FieldValue, Level } from '../decode/entry.ts';
import { stringify } from '../decode/parse/json.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes
const CONTROLS = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const DUMP_FIELD = /^(ray\.|origin\.|label$)/;

/** One line with no control characters, for names and notices. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (character) => (character === '\n' ? ' ' : '\ufffd'));
}

/** SGR parameters from the 16 colours that every terminal has. */
export const LEVEL_COLOURS: Record<Level, string> = {
  trace: '90',
  debug: '34',
  info: '32',
  warn: '33',
  error: '31',
  fatal: '1;31',
};

const RAY_COLOURS = new Map(
  Object.entries({ green: '32', orange: '33', red: '31', purple: '35', blue: '34', gray: '90' }),
);

export function rayColour(name: string | undefined): string | undefined {
  return RAY_COLOURS.get(name ?? '');
}

export function paint(colour: string, text: string): string {
  return `\x1b[${colour}m${text}\x1b[0m`;
}

/** Local time of day, to the millisecond. */
export function clockTime(epochMs: number): string {
  const date = new Date(epochMs);
  const parts = [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) =>
    String(part).padStart(2, '0'),
  );
  return `${parts.join(':')}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;
}

/** The fields to print beside a message. A dump's own say only where it came from, which fits in one. */
export function shownFields({ fields, dump }: Entry): [string, FieldValue][] {
  if (!dump) return Object.entries(fields);
  const own = Object.entries(fields).filter(([key]) => !DUMP_FIELD.test(key));
  return fields['origin.file']
    ? [...own, ['at', `${fields['origin.file']}:${fields['origin.line'] ?? 1}`]]
    : own;
}

/** As it stands after `key=`. */
export function fieldText(value: FieldValue): string {
  return printable(typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : stringify(value));
}

/** JSON leaves DEL and the C1 controls as they are, and a terminal acts on those. Escaped, they parse the same. */
export function harmlessJson(text: string): string {
  return text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}
