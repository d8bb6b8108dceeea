// An entry as `peertail read --json` prints it.
import { quote } from '../protocol/quote.ts';
import type { Entry } from './entry.ts';
import { stringify } from './parse/json.ts';

/** One line, without its line end. */
export function jsonLine(entry: Entry): string {
  const { id, source, time, level, message, stream, fields, raw, color, label } = entry;
  return (
    `{"id":${quote(id)},"source":${quote(source)},"time":"${isoTime(time)}","level":"${level}"` +
    `,"message":${quote(message)},"stream":${quote(stream)},"fields":${stringify(fields)},"raw":${quote(raw)}` +
    `${optional('color', color)}${optional('label', label)}}`
  );
}

function optional(name: string, value: string | undefined): string {
  return value === undefined ? '' : `,"${name}":${quote(value)}`;
}

let lastSecond = Number.NaN;
let lastSecondText = '';

/** Formatting a date costs as much as a third of the line, and neighbours mostly share their second. */
function isoTime(time: number): string {
  const second = Math.floor(time / 1000);
  if (second !== lastSecond) {
    lastSecondText = new Date(second * 1000).toISOString().slice(0, -4);
    lastSecond = second;
  }
  return `${lastSecondText}${String(Math.floor(time - second * 1000)).padStart(3, '0')}Z`;
}
