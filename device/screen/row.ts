// An entry as the list shows it.
import type { Entry } from '../../reader/decode/entry.ts';
import {
  clockTime,
  fieldText,
  LEVEL_COLOURS,
  plural,
  rayColour,
  shownFields,
} from '../../reader/format/terminal-text.ts';
import { messageLines } from './colours.ts';
import {
  ACCENT,
  BOLD,
  blank,
  clip,
  DIM,
  type Line,
  padded,
  rule,
  span,
  WARNING,
  widthOf,
  wrap,
} from './text.ts';

export interface Columns {
  width: number;
  /** The width of the longest source name. */
  source: number;
}

/** By Ray's size. */
const LOOKS = {
  sm: { style: DIM, maxLines: 1 },
  normal: { style: '', maxLines: 4 },
  lg: { style: BOLD, maxLines: 12 },
};
/** Below this width, times lose their milliseconds and levels all but their first letter. */
const ROOMY = 72;
const MAX_LABEL = 24;
const MAX_FIELDS = 24;
/** These go last, since they would fill the line and say little. */
const TRACING_ID = /(trace|span)[_.]?id$/i;

export function entryLines(entry: Entry, columns: Columns): Line[] {
  const head = headOf(entry, columns);
  const indent = widthOf(head);
  const room = columns.width - indent;
  const look = LOOKS[entry.size ?? 'normal'];
  const maxLines = entry.dump?.collapsed ? 1 : look.maxLines;
  const [first = [], ...others] = messageLines(entry, look.style, maxLines);
  const headline = [...tagOf(entry), ...first];
  const lines = others.length > 0 ? [headline, ...others] : wrap(headline, room, maxLines);
  const hidden = entry.message.split('\n').length - 1 - others.length;
  const more = hidden > 0 ? [span(`  +${plural(hidden, 'line')}`, DIM)] : [];
  return lines.map((line, index) => {
    const end = index === lines.length - 1 ? more : [];
    const takesFields =
      index === (others.length > 0 ? 0 : lines.length - 1) && widthOf(clip(line, room)) < room - 4;
    const body = clip(takesFields ? [...line, ...fieldsOf(entry)] : line, room - widthOf(end));
    return [...(index === 0 ? head : [blank(indent)]), ...body, ...end];
  });
}

export function noteLines({ message, level }: Entry, width: number): Line[] {
  return [rule(message, width, level === 'info' ? DIM : WARNING)];
}

/** Ray's colour as a chip, and the label. */
export function tagOf({ color, label }: Entry): Line {
  const colour = rayColour(color);
  return [
    ...(color ? [span('■ ', colour)] : []),
    ...(label ? [...clip([span(`[${label}]`, colour ?? BOLD)], MAX_LABEL), span(' ')] : []),
  ];
}

function headOf({ time, level, source }: Entry, columns: Columns): Line {
  const roomy = columns.width >= ROOMY;
  const name = level.toUpperCase();
  return [
    span(`${clockTime(time).slice(0, roomy ? undefined : 8)} `, DIM),
    ...padded([span(source, ACCENT)], Math.min(columns.source, Math.floor(columns.width / 7))),
    span(` ${roomy ? name.padEnd(5) : name.charAt(0)} `, LEVEL_COLOURS[level]),
  ];
}

function fieldsOf(entry: Entry): Line {
  const fields = shownFields(entry)
    .slice(0, MAX_FIELDS)
    .sort(([a], [b]) => Number(TRACING_ID.test(a)) - Number(TRACING_ID.test(b)));
  return fields.map(([key, value], index) =>
    span(`${index === 0 ? '  ' : ' '}${key}=${fieldText(value)}`, DIM),
  );
}
