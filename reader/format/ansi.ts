// Turns ANSI colours into CSS styles.
import { colourRuns } from './colour-runs.ts';

interface Style {
  color?: string;
  backgroundColor?: string;
  fontWeight?: string;
  fontStyle?: string;
  textDecoration?: string;
  opacity?: string;
}

export interface StyledText {
  text: string;
  style: Style;
}

const CHANGES: Record<number, Style> = {
  1: { fontWeight: '700' },
  2: { opacity: '0.7' },
  3: { fontStyle: 'italic' },
  4: { textDecoration: 'underline' },
  7: { color: 'var(--bg)', backgroundColor: 'var(--text)' },
  9: { textDecoration: 'line-through' },
  22: { fontWeight: undefined, opacity: undefined },
  23: { fontStyle: undefined },
  24: { textDecoration: undefined },
  27: { color: undefined, backgroundColor: undefined },
  29: { textDecoration: undefined },
  39: { color: undefined },
  49: { backgroundColor: undefined },
};
/** The theme's colours, which stay legible on light and on dark. */
const PALETTE = ['gray', 'red', 'green', 'yellow', 'blue', 'purple', 'cyan', 'text'];

export function ansiRuns(styled: string): StyledText[] {
  const runs: StyledText[] = [];
  let style: Style = {};
  for (const { codes, text } of colourRuns(styled)) {
    style = codes.reduce(restyled, style);
    if (text) runs.push({ text, style });
  }
  return runs;
}

function restyled(style: Style, parameters: string): Style {
  const code = Number.parseInt(parameters, 10);
  if (code === 0) return {};
  if (CHANGES[code]) return { ...style, ...CHANGES[code] };
  const [, mode, ...values] = parameters.split(';');
  const color = mode === '2' ? `rgb(${values.join(' ')})` : indexed(Number(values[0] ?? code % 10));
  return /^[39]/.test(parameters)
    ? { ...style, color }
    : { ...style, backgroundColor: `color-mix(in srgb, ${color} 25%, transparent)` };
}

function indexed(index: number): string {
  if (index < 16) return `var(--${PALETTE[index % 8]})`;
  const cube = [36, 6, 1].map((place) => Math.floor((index - 16) / place) % 6);
  return `rgb(${cube.map((step) => (index >= 232 ? 8 + (index - 232) * 10 : step && 55 + step * 40)).join(' ')})`;
}
