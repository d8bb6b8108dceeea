// An entry's message as lines, with its own colours brought down to the 16 that every terminal has.
import type { Entry } from '../../reader/decode/entry.ts';
import { colourRuns } from '../../reader/format/colour-runs.ts';
import { type Line, span } from './text.ts';

interface TextStyle {
  foreground?: number;
  background?: number;
  bold?: number;
  underline?: number;
  reverse?: number;
}

const [BLACK, WHITE, GREY, BRIGHT_WHITE] = [0, 7, 8, 15];
const FOREGROUND = 30;
const BACKGROUND = 40;
const BRIGHT = 60;
const CHANGES: Record<string, TextStyle> = {
  1: { bold: 1 },
  4: { underline: 4 },
  7: { reverse: 7 },
  22: { bold: undefined },
  24: { underline: undefined },
  27: { reverse: undefined },
  39: { foreground: undefined },
  49: { background: undefined },
};

/** The first `maxLines` lines. `base` is the style of whatever has none of its own. */
export function messageLines({ message, styled }: Entry, base: string, maxLines: number): Line[] {
  if (styled === undefined) return message.split('\n', maxLines).map((text) => [span(text, base)]);
  const lines: Line[] = [[]];
  let style: TextStyle = {};
  for (const { codes, text } of colourRuns(styled.split('\n', maxLines).join('\n'))) {
    style = codes.reduce(changed, style);
    for (const [index, part] of text.split('\n').entries()) {
      if (index > 0) lines.push([]);
      if (part) lines.at(-1)?.push(span(part, styleOf(style) || base));
    }
  }
  return lines;
}

function changed(style: TextStyle, text: string): TextStyle {
  const [code = 0, mode, ...values] = text.split(';').map(Number);
  if (code === 0) return {};
  if (CHANGES[code] || code < FOREGROUND) return { ...style, ...CHANGES[code] };
  const plain = (code % 10) + (code >= FOREGROUND + BRIGHT ? GREY : 0);
  const colour = mode === undefined ? plain : mode === 5 ? fromPalette(values[0] ?? 0) : nearest(values);
  return code % BRIGHT < BACKGROUND ? { ...style, foreground: colour } : { ...style, background: colour };
}

function styleOf({ foreground, background, bold, underline, reverse }: TextStyle): string {
  const code = (base: number, colour?: number): number | undefined =>
    colour === undefined ? undefined : base + (colour % GREY) + (colour >= GREY ? BRIGHT : 0);
  // Black would not show on the console.
  const ink = foreground === BLACK && !background ? GREY : foreground;
  return [bold, underline, reverse, code(FOREGROUND, ink), code(BACKGROUND, background)]
    .filter(Boolean)
    .join(';');
}

/** xterm's 256 colours are these 16, a cube of six steps a side, and 24 greys. */
function fromPalette(index: number): number {
  if (index <= BRIGHT_WHITE) return index;
  if (index >= 232) return nearest(Array(3).fill(8 + (index - 232) * 10));
  return nearest([36, 6, 1].map((place) => (Math.floor((index - 16) / place) % 6) * 51));
}

/** By hue, which carries the meaning in a log, more than by distance. */
function nearest(rgb: number[]): number {
  const [high, low] = [Math.max(...rgb), Math.min(...rgb)];
  if (high - low < 40) return high < 48 ? BLACK : high < 150 ? GREY : high < 230 ? WHITE : BRIGHT_WHITE;
  const hue = rgb.reduce((bits, value, at) => (value - low > (high - low) / 3 ? bits | (1 << at) : bits), 0);
  return hue + (high > 220 ? GREY : 0);
}
