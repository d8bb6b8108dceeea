// Turns a batch of OpenTelemetry's logs, as its file exporter writes one, into a JSON line for each record.
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';
import type { Redact } from './line-sink.ts';
import { decodeJson } from './otlp/json.ts';
import { jsonLines } from './otlp/json-lines.ts';
import { LOGS_REQUEST } from './otlp/messages.ts';

const BATCH_START = /^\{\s*"resourceLogs"\s*:/;
/** Every line repeats its resource and scope, so without this a batch could grow without bound. */
const MAX_GROWTH = 100;

/** Undefined for any other text, and for a batch that is empty or malformed, which then stays as it is. */
export function linesOfBatch(text: string, redact?: Redact): string[] | undefined {
  if (text[0] !== '{' || (text[1] === '"' && text[2] !== 'r') || !BATCH_START.test(text)) return undefined;
  try {
    const lines: string[] = [];
    let length = 0;
    for (const line of jsonLines(decodeJson(redact?.(text) ?? text, LOGS_REQUEST), 'logs')) {
      length += line.length;
      if (length > MAX_GROWTH * text.length || 3 * line.length > MAX_RECORD_BYTES) return undefined;
      lines.push(line);
    }
    return lines.length > 0 ? lines : undefined;
  } catch {
    return undefined;
  }
}
