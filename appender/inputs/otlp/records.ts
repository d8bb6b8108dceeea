// Turns a decoded OTLP request into records: all of it, or none.
import { jsonLines } from '../../../lines/otlp/json-lines.ts';
import { type ExportRequest, TooLarge } from '../../../lines/otlp/messages.ts';
import { cutText } from '../../../protocol/stream/record.ts';
import type { NewRecord } from '../../publish/appender.ts';
import { shrink } from '../../shrink.ts';
import { MAX_REQUEST_BYTES } from './body.ts';

export const STREAM = 'otlp';

/** Every line repeats its resource, so without this a small request could grow without bound. */
const MAX_CHARACTERS = 2 * MAX_REQUEST_BYTES;
/** What holding a record costs beside its text. */
const RECORD_OVERHEAD = 256;
const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<=[:,[])(-?\d{16,})(?=[,\]}])/g;

/** Throws TooLarge. */
export function recordsOf(
  request: ExportRequest,
  signal: 'logs' | 'traces',
  recordBytes: number,
): NewRecord[] {
  const lines: string[] = [];
  let characters = 0;
  for (const line of jsonLines(request, signal)) {
    characters += line.length + RECORD_OVERHEAD;
    if (characters > MAX_CHARACTERS)
      throw new TooLarge(`would make over ${MAX_CHARACTERS / 2 ** 20} MiB of entries`);
    lines.push(line);
  }
  return lines.map((line) => ({ stream: STREAM, kind: 'line', ...fitted(line, recordBytes) }));
}

/** A line that is too long stays JSON where it can, and so keeps its level, time and span. */
function fitted(line: string, maxBytes: number): { text: string; cut: number } {
  if (line.length * 3 <= maxBytes || Buffer.byteLength(line) <= maxBytes) return { text: line, cut: 0 };
  try {
    const exact = line.replace(STRING_OR_LONG_INTEGER, (token, digits) => (digits ? `"${digits}"` : token));
    const shrunk = shrink(JSON.parse(exact), maxBytes);
    if (shrunk) return { text: shrunk.json, cut: shrunk.cut };
  } catch {
    // Millions of escapes in one string overflow the regex's stack.
  }
  return cutText(line, maxBytes);
}
