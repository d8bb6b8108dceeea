// All of one entry.
import type { Entry } from '../../reader/decode/entry.ts';
import { stripEscapes } from '../../reader/decode/parse/escapes.ts';
import { valueText } from '../../reader/filter/value.ts';
import { clockTime, LEVEL_COLOURS } from '../../reader/format/terminal-text.ts';
import { messageLines } from './colours.ts';
import { tagOf } from './row.ts';
import { ACCENT, blank, DIM, type Line, rule, span, widthOf, wrap } from './text.ts';

const SIZES = { sm: 'small', lg: 'large' };

export function detailLines(entry: Entry, width: number): Line[] {
  const { time, level, source, stream, color, size, message, dump } = entry;
  const raw = stripEscapes(entry.raw);
  const facts = [stream, color, size && SIZES[size]].filter(Boolean).join(' · ');
  const heading = [
    span(`${new Date(time).toLocaleDateString('sv')} ${clockTime(time)} `, DIM),
    span(`${source} `, ACCENT),
    span(`${level.toUpperCase()} `, LEVEL_COLOURS[level]),
    ...tagOf(entry),
    span(facts, DIM),
  ];
  const fields = Object.entries(entry.fields).map(([key, value]): [string, string] => [
    key,
    valueText(value),
  ]);
  const section = (title: string, lines: Line[]): Line[] =>
    lines.length > 0 ? [[], rule(title, width), ...lines] : [];
  return [
    ...wrap(heading, width),
    [],
    ...messageLines(entry, '', message.length + 1).flatMap((line) => wrap(line, width)),
    ...section('fields', table(fields, width)),
    // A dump's raw text is its envelope, which says nothing more.
    ...section('raw', dump || raw === message ? [] : paragraphs(raw, width)),
  ];
}

/** Names beside their values. A name that is too long for the column gets a line of its own. */
export function table(rows: [string, string][], width: number): Line[] {
  const widths = rows.map(([name]) => widthOf([span(name)]) + 2);
  const column = Math.max(2, ...widths.filter((one) => one <= width / 2));
  return rows.flatMap(([name, value]) => {
    const label = [span(name, ACCENT)];
    const gap = column - widthOf(label);
    const [first = [], ...rest] = paragraphs(value, width - column);
    const head =
      gap >= 2 ? [[...label, blank(gap), ...first]] : [...wrap(label, width), [blank(column), ...first]];
    return [...head, ...rest.map((line) => [blank(column), ...line])];
  });
}

export function paragraphs(text: string, width: number, style = ''): Line[] {
  return text.split(/\r?\n/).flatMap((line) => wrap([span(line, style)], width));
}
