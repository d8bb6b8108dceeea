// Takes out of text whatever a terminal would act on instead of showing.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject here
import { ESCAPE_SEQUENCE } from '../../../lines/escape-sequence.ts';

const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/;
const SEQUENCE = new RegExp(`${ESCAPE_SEQUENCE.source}|${CONTROL.source}`, 'g');
const COLOUR = /^\x1b\[[\d;:]*m$/;
const COLOURS = /(\x1b\[[\d;:]*m)/;
/** A carriage return, or the sequence that moves to the first column. */
const LINE_RESTART = /\r|\x1b\[[01]?G/;

export function hasControls(text: string): boolean {
  return CONTROL.test(text);
}

/** Leaves no control character but tab and line feed, and, if asked, colour (SGR) sequences. */
export function stripEscapes(text: string, { keepColours = false } = {}): string {
  if (!hasControls(text)) return text;
  return text.replace(SEQUENCE, (sequence) => (keepColours && COLOUR.test(sequence) ? sequence : ''));
}

/** Keeps the last state of each line that was drawn over, as by a progress bar. */
export function lastDrawn(text: string): string {
  if (!LINE_RESTART.test(text)) return text;
  const lastState = (line: string): string =>
    line.split(LINE_RESTART).findLast((state) => stripEscapes(state).trim() !== '') ?? '';
  return text.split('\n').map(lastState).join('\n');
}

/** The characters `start` to `end` of coloured text, not counting its sequences, in their colours. */
export function sliceColoured(coloured: string, start: number, end: number): string {
  let slice = '';
  let position = 0;
  for (const [index, part] of coloured.split(COLOURS).entries()) {
    if (index % 2 === 0) {
      slice += part.slice(Math.max(0, start - position), Math.max(0, end - position));
      position += part.length;
    } else if (position <= start && (part === '\x1b[0m' || part === '\x1b[m')) slice = '';
    else if (position <= end) slice += part;
  }
  return slice;
}
