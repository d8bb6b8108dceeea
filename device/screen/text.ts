// Lines of styled text, measured, cut and wrapped in terminal cells.
import stringWidth from 'string-width';
import { printable } from '../../reader/format/terminal-text.ts';

/** Made by `span`, so that the text is printable. */
export interface Span {
  readonly text: string;
  /** SGR parameters, from the 16 colours. */
  readonly style: string;
}

export type Line = Span[];

export const DIM = '90';
export const BOLD = '1';
export const REVERSE = '7';
export const ACCENT = '36';
export const WARNING = '33';
// The Linux console's own font has every other sign that we draw.
const ELLIPSIS = process.env.TERM === 'linux' ? '»' : '…';

/** Text whose width every terminal agrees on. */
export const ONE_CELL_EACH = /^[ -~·»…─■]*$/;
/** A family emoji takes eleven UTF-16 units for its two cells. */
const UNITS_PER_CELL = 8;
/** A line is broken within a word, rather than this many characters early. */
const LONGEST_WORD = 20;
const MAX_KNOWN_WIDTHS = 4096;

const segmenter = new Intl.Segmenter();
const knownWidths = new Map<string, number>();

export function span(text: string, style = ''): Span {
  return { text: printable(text).replaceAll('\t', '    '), style };
}

export function blank(width: number): Span {
  return span(' '.repeat(Math.max(0, width)));
}

export function widthOf(line: Line): number {
  return line.reduce(
    (sum, { text }) => sum + (ONE_CELL_EACH.test(text) ? text.length : stringWidth(text)),
    0,
  );
}

/** At most `width` cells, ending in an ellipsis where there was more. */
export function clip(line: Line, width: number): Line {
  if (split(line, width)[1].length === 0) return line;
  return width < 1 ? [] : [...split(line, width - 1)[0], span(ELLIPSIS, DIM)];
}

/** Exactly `width` cells. */
export function padded(line: Line, width: number): Line {
  const clipped = clip(line, width);
  return [...clipped, blank(width - widthOf(clipped))];
}

/** Breaks between words where it can. The last of `maxLines` is clipped. */
export function wrap(line: Line, width: number, maxLines = Number.POSITIVE_INFINITY): Line[] {
  const lines: Line[] = [];
  let rest = line;
  // In a single cell, a wide character would never fit.
  while (lines.length < maxLines - 1 && width > 1) {
    const [head, tail] = split(rest, width, true);
    if (tail.length === 0 || head.length === 0) break;
    lines.push(head);
    rest = tail;
  }
  return [...lines, clip(rest, width)];
}

/** What fits in `width` cells, and the rest. */
export function split(line: Line, width: number, atWord = false): [Line, Line] {
  let room = width;
  for (const [index, { text, style }] of line.entries()) {
    const { length, cells } = measure(text, room);
    room -= cells;
    if (length === text.length) continue;
    const afterSpace = atWord ? text.slice(0, length).lastIndexOf(' ') + 1 : 0;
    const end = afterSpace > 0 && length - afterSpace < LONGEST_WORD ? afterSpace : length;
    const head = line.slice(0, index);
    if (end > 0) head.push({ text: text.slice(0, end), style });
    return [head, [{ text: text.slice(end), style }, ...line.slice(index + 1)]];
  }
  return [line, []];
}

/** Draws `top` over `line` from `column`, for as many cells as it has. */
export function overlay(line: Line, column: number, top: Span): Line {
  const [before] = split(line, column);
  const end = column + widthOf([top]);
  const [covered, after] = split(line, end);
  const left = [...before, blank(column - widthOf(before)), top];
  // Half of a wide character cannot stay.
  return widthOf(covered) < end && after.length > 0
    ? [...left, blank(1), ...split(after, 2)[1]]
    : [...left, ...after];
}

/** A heading within a horizontal line. */
export function rule(title: string, width: number, style = DIM): Line {
  const head = clip([span(`── ${title} `, style)], width);
  return [...head, span('─'.repeat(Math.max(0, width - widthOf(head))), style)];
}

/** The longest start of `text` that fits, never looking far beyond it. */
function measure(text: string, room: number): { length: number; cells: number } {
  if (ONE_CELL_EACH.test(text.slice(0, room + 1))) {
    const length = Math.max(0, Math.min(text.length, room));
    return { length, cells: length };
  }
  let length = 0;
  let cells = 0;
  for (const { segment } of segmenter.segment(text.slice(0, (room + 2) * UNITS_PER_CELL))) {
    const width = clusterWidth(segment);
    if (cells + width > room) break;
    cells += width;
    length += segment.length;
  }
  return { length, cells };
}

function clusterWidth(cluster: string): number {
  if (cluster.length > 2) return stringWidth(cluster);
  if (knownWidths.size > MAX_KNOWN_WIDTHS) knownWidths.clear();
  const width = knownWidths.get(cluster) ?? stringWidth(cluster);
  knownWidths.set(cluster, width);
  return width;
}
