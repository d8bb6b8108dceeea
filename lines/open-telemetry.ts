// Turns a batch of OpenTelemetry's logs, as its file exporter writes one, into a JSON line for each record.
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';

const BATCH_START = /^\{\s*"resourceLogs"\s*:/;
const LONG_INTEGER = /("(?:intValue|timeUnixNano|observedTimeUnixNano)"\s*:\s*)(-?\d{16,})/g;
/** Every line repeats its resource and scope, so without this a batch could grow without bound. */
const MAX_GROWTH = 100;

interface Pair {
  key: string;
  value?: AnyValue;
}

interface AnyValue {
  intValue?: string | number;
  arrayValue?: { values?: AnyValue[] };
  kvlistValue?: { values?: Pair[] };
}

interface Described {
  attributes?: Pair[];
}

interface LogRecord extends Described {
  timeUnixNano?: string;
  observedTimeUnixNano?: string;
  body?: AnyValue;
}

interface Batch {
  resourceLogs: { resource?: Described; scopeLogs?: { scope?: Described; logRecords?: LogRecord[] }[] }[];
}

/** Undefined for any other text, and for a batch that is empty or malformed, which then stays as it is. */
export function linesOfBatch(text: string): string[] | undefined {
  if (text[0] !== '{' || (text[1] === '"' && text[2] !== 'r') || !BATCH_START.test(text)) return undefined;
  try {
    const lines: string[] = [];
    let length = 0;
    for (const line of linesOf(JSON.parse(text.replace(LONG_INTEGER, '$1"$2"')))) {
      length += line.length;
      if (length > MAX_GROWTH * text.length || 3 * line.length > MAX_RECORD_BYTES) return undefined;
      lines.push(line);
    }
    return lines.length > 0 ? lines : undefined;
  } catch {
    return undefined;
  }
}

function* linesOf({ resourceLogs }: Batch): Generator<string> {
  for (const { resource, scopeLogs = [] } of resourceLogs) {
    for (const { scope, logRecords = [] } of scopeLogs) {
      for (const { timeUnixNano, observedTimeUnixNano, body, ...record } of logRecords) {
        const value = plain(body);
        yield JSON.stringify({
          timeUnixNano: Number(timeUnixNano) > 0 ? timeUnixNano : observedTimeUnixNano,
          [typeof value === 'object' ? 'body' : 'message']: value,
          ...described(record),
          resource: described(resource),
          scope: described(scope),
        });
      }
    }
  }
}

function described({ attributes = [], ...others }: Described = {}): object | undefined {
  const filled = Object.entries(others).filter(([, value]) => value !== '');
  if (filled.length + attributes.length === 0) return undefined;
  return {
    ...Object.fromEntries(filled),
    attributes: attributes.length > 0 ? objectOf(attributes) : undefined,
  };
}

function objectOf(pairs: Pair[]): object {
  return Object.fromEntries(pairs.map(({ key, value }) => [key, plain(value) ?? null]));
}

function plain(value: AnyValue = {}): unknown {
  if (value.arrayValue) return (value.arrayValue.values ?? []).map((item) => plain(item));
  if (value.kvlistValue) return objectOf(value.kvlistValue.values ?? []);
  return Number.isSafeInteger(Number(value.intValue)) ? Number(value.intValue) : Object.values(value)[0];
}
