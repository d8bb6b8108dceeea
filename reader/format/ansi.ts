// Splits text at its ANSI colour sequences into runs, each with a style.

export interface Style {
  color?: string;
  backgroundColor?: string;
  fontWeight?: string;
  fontStyle?: string;
  textDecoration?: string;
  opacity?: string;
}

export interface Run {
  text: string;
  style: Style;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: this is what a colour sequence is
const SEQUENCE = /\x1b\[([\d;:]*)m/;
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

export function ansiRuns(styled: string): Run[] {
  const runs: Run[] = [];
  let style: Style = {};
  for (const [index, part] of styled.split(SEQUENCE).entries()) {
    if (index % 2 === 1) style = restyled(style, part.replace('::', ':').split(/[;:]/).map(Number));
    else if (part) runs.push({ text: part, style });
  }
  return runs;
}

function restyled(before: Style, codes: number[]): Style {
  let style = { ...before };
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    const [tens, ones] = [Math.floor(code / 10), code % 10];
    if (code === 0) style = {};
    else if (CHANGES[code]) Object.assign(style, CHANGES[code]);
    else if (tens === 3 || tens === 9) style.color = ones === 8 ? extended(codes) : indexed(ones);
    else if (tens === 4 || tens === 10) {
      style.backgroundColor = `color-mix(in srgb, ${ones === 8 ? extended(codes) : indexed(ones)} 25%, transparent)`;
    }
  }
  return style;
}

function extended(codes: number[]): string {
  return codes.shift() === 5 ? indexed(codes.shift() ?? 0) : `rgb(${codes.splice(0, 3).join(' ')})`;
}

function indexed(index: number): string {
  if (index < 16) return `var(--${PALETTE[index % 8]})`;
  const cube = [36, 6, 1].map((place) => Math.floor((index - 16) / place) % 6);
  return `rgb(${cube.map((step) => (index >= 232 ? 8 + (index - 232) * 10 : step && 55 + step * 40)).join(' ')})`;
}
