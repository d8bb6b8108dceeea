// Splits a message of OpenPull's client, which takes each chunk of output for one line.
import * as v from 'valibot';
import { parse, stringify } from '../../decode/parse/json.ts';

/** What the client makes of a chunk that is not one JSON value. */
const wrapped = v.strictObject({ type: v.string(), message: v.string(), timestamp: v.string() });
/** A line that is indented or closes a bracket belongs to the one before it. */
const LINE_START = /\r?\n(?![\s}\]])/;

export function linesOf(text: string): string[] {
  const chunk = parsed(text);
  if (!v.is(wrapped, chunk) || !chunk.message.includes('\n')) return [text];
  return chunk.message
    .split(LINE_START)
    .map((line) => (line.startsWith('{') && parsed(line) ? line : stringify({ ...chunk, message: line })));
}

function parsed(text: string): unknown {
  try {
    return parse(text);
  } catch {
    return undefined;
  }
}
