// An entry as `peertail read` prints it for people.
import type { Entry, FieldValue } from '../reader/entry.ts';
import { stringify } from '../reader/parse/json.ts';
import { clockTime, LEVEL_COLOURS, paint, printable, rayColour } from '../reader/terminal-text.ts';

const DIM = '90';
const DUMP_FIELD = /^(ray\.|origin\.|label$)/;
const SOURCE = '36';
// biome-ignore lint/suspicious/noControlCharactersInRegex: colour sequences are the ones let through
const COLOUR_OR_LINE_END = /(\x1b\[[0-9;:]*m|\n)/;

export function entryText(entry: Entry, colour: boolean): string {
  const tint = colour ? paint : (_: string, text: string): string => text;
  const stream = entry.stream === 'stderr' ? ' stderr' : '';
  const tag = entry.label ?? entry.color;
  const fields = shownFields(entry).map(
    ([key, value]) => `${tint(DIM, `${printable(key)}=`)}${valueText(value)}`,
  );
  const [headline = '', ...rest] = messageText(entry, colour).split('\n');
  const head = [
    tint(DIM, clockTime(entry.time)),
    tint(LEVEL_COLOURS[entry.level], entry.level.toUpperCase().padEnd(5)),
    tint(SOURCE, printable(entry.source)) + (stream && tint(DIM, stream)),
    ...(tag ? [tint(rayColour(entry.color) ?? '1', `[${printable(tag)}]`)] : []),
    headline + (colour && entry.styled ? '\x1b[0m' : ''),
    ...fields,
  ];
  return [head.join(' '), ...rest].join('\n    ') + (colour && entry.styled ? '\x1b[0m' : '');
}

/** A dump's own fields say only where it came from, which fits in one. */
function shownFields({ fields, dump }: Entry): [string, FieldValue][] {
  if (!dump) return Object.entries(fields);
  const own = Object.entries(fields).filter(([key]) => !DUMP_FIELD.test(key));
  return fields['origin.file']
    ? [...own, ['at', `${fields['origin.file']}:${fields['origin.line'] ?? 1}`]]
    : own;
}

function messageText({ message, styled }: Entry, colour: boolean): string {
  const keepColours = colour && styled !== undefined;
  const parts = keepColours ? styled.split(COLOUR_OR_LINE_END) : message.split(/(\n)/);
  return parts.map((part, index) => (index % 2 === 1 ? part : printable(part))).join('');
}

function valueText(value: FieldValue): string {
  return printable(typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : stringify(value));
}
