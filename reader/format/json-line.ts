// An entry as `peertail read --json` prints it.

import { isoTimes } from '../../protocol/common/iso-time.ts';
import { quote } from '../../protocol/quote.ts';
import type { Entry } from '../decode/entry.ts';
import { stringify } from '../decode/parse/json.ts';

const isoTime = isoTimes();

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
