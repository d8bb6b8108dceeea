// Finds the level, time and message among the fields of a JSON or logfmt line.
import type { FieldValue } from '../entry.ts';
import { statusLevel } from './access.ts';
import { flatten } from './flatten.ts';
import { isObject, type JsonObject, stringify } from './json.ts';
import {
  letterLevel,
  monologLevel,
  namedLevel,
  openTelemetryLevel,
  pinoLevel,
  pythonLevel,
  syslogLevel,
} from './level.ts';
import type { Parsed } from './parsed.ts';
import { timeOf } from './time.ts';

/** A place where loggers put something, and how to read it there. */
export interface Convention<Value> {
  name: string;
  /** For a dotted name, which may be one key or several nested ones. */
  path: string[] | undefined;
  read: (value: FieldValue, object: JsonObject, parsed: Parsed) => Value | undefined;
  /** Set where its outcome depends on other values than its own, which keeps such lines off the fast path. */
  readsOthers?: true;
  /** Set where the value says more than what is read from it, and so stays a field. */
  stays?: true;
}

function at<Value>(names: string, read: Convention<Value>['read']): Convention<Value>[] {
  return names
    .split(/\s+/)
    .map((name) => ({ name, path: name.includes('.') ? name.split('.') : undefined, read }));
}

function readingOthers<Value>(conventions: Convention<Value>[]): Convention<Value>[] {
  return conventions.map((convention) => ({ ...convention, readsOthers: true }));
}

const REQUEST_KEYS = 'method request_method request request_uri uri url path http req'.split(' ');

// In each table the first convention that gives a value wins.
export const LEVEL = [
  ...at('level', (value) => namedLevel(value) ?? pinoLevel(value)),
  ...at(
    `severity levelname level_name lvl log.level @l @level Level LogLevel logLevel loglevel log_level levelName
     LEVEL Severity severityText severity_text SeverityText error_severity record.level.name level.name
     level.levelStr level.label @fields.level _meta.logLevelName at`,
    namedLevel,
  ),
  ...at('levelno', pythonLevel),
  ...at('context.logLevel', pinoLevel),
  ...at('severityNumber severity_number SeverityNumber', openTelemetryLevel),
  ...at('PRIORITY', syslogLevel),
  // These mean a level only in the company of their logger's other fields.
  ...at('level', (value, object) => ('channel' in object ? monologLevel(value) : undefined)),
  ...at('level', (value, object) => ('short_message' in object ? syslogLevel(value) : undefined)),
  ...at('s', (value, object) => ('ctx' in object ? letterLevel(value) : undefined)),
  ...at('type', (value) =>
    /^(?:trace|debug|info|warn|warning|error|fatal)$/i.test(text(value) ?? '')
      ? namedLevel(value)
      : undefined,
  ),
  // A request's line that states no level.
  ...at('status statusCode status_code http.status http.status_code res.statusCode', (value, object) =>
    statusLevel(value) && REQUEST_KEYS.some((key) => key in object) ? 'error' : undefined,
  ).map((convention) => ({ ...convention, stays: true as const })),
];

export const TIME = at(
  `time timestamp ts @timestamp @t Timestamp Time TimeStamp datetime asctime t date timeMillis instant
   record.time.timestamp timeUnixNano time_unix_nano __REALTIME_TIMESTAMP _meta.date time_iso8601 time_local
   EdgeStartTimestamp`,
  (value, _object, parsed) => timeOf(value, parsed),
).concat(
  at('created startTime', (value, object, parsed) =>
    'levelname' in object || 'categoryName' in object ? timeOf(value, parsed) : undefined,
  ),
);

export const MESSAGE = [
  ...at(
    `formattedMessage msg message @m @message Message RenderedMessage short_message fields.message
     record.message textPayload jsonPayload.message event`,
    text,
  ),
  // Whether a list is bytes shows only in its items.
  ...readingOthers(at('MESSAGE', bytesAsText)),
  ...readingOthers(at('@mt', (value, object) => filledTemplate(value, object))),
  ...readingOthers(at('MessageTemplate', (value, object) => filledTemplate(value, object.Properties))),
  ...at('Body body body.stringValue', (value, object) =>
    Object.keys(object).some((key) => /^severity_?(?:text|number)$/i.test(key)) ? text(value) : undefined,
  ),
];

/** These stand in for a missing message, and stay fields. */
export const SUMMARY = at('err.message error.message exception.message error err', text);

const ALIASES = { traceId: 'trace_id', spanId: 'span_id' };
const MAX_TEMPLATE_VALUE = 200;

/** Moves all of `object` into `parsed`, and gives its message. */
export function readStructured(object: JsonObject, parsed: Parsed): string | undefined {
  const level = find(LEVEL, object, parsed);
  const time = find(TIME, object, parsed);
  const message = find(MESSAGE, object, parsed);
  parsed.level = level?.value ?? parsed.level;
  parsed.time = time?.value ?? parsed.time;
  const read = [level?.stays ? undefined : level?.name, time?.name, message?.name];
  // OpenPull's client puts its own reading of a line before the line's fields.
  if (parsed.stream === 'openpull') {
    if (object.message === message?.value) read.push('message');
    if (object.type === object.level || namedLevel(object.type)) read.push('type');
    if (timeOf(object.timestamp, parsed) !== undefined) read.push('timestamp');
  }
  flatten(object, parsed.fields, read);
  if (level?.name === 'type') addDocumentedNames(parsed);
  return (message ?? find(SUMMARY, object, parsed))?.value;
}

/** Whether a logger wrote `object`, rather than a message quoting it. */
export function isLogObject(object: JsonObject, parsed: Parsed): boolean {
  return find(LEVEL, object, parsed) !== undefined && find(MESSAGE, object, parsed) !== undefined;
}

function find<Value>(
  conventions: Convention<Value>[],
  object: JsonObject,
  parsed: Parsed,
): { name: string; stays: boolean; value: Value } | undefined {
  for (const convention of conventions) {
    const found = valueAt(convention, object);
    const value = found === undefined ? undefined : convention.read(found, object, parsed);
    if (value !== undefined) return { name: convention.name, stays: convention.stays === true, value };
  }
  return undefined;
}

export function valueAt({ name, path }: Convention<unknown>, object: JsonObject): FieldValue | undefined {
  return object[name] ?? path?.reduce(member, object);
}

function member(holder: FieldValue | undefined, key: string): FieldValue | undefined {
  return isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
}

function text(value: FieldValue): string | undefined {
  return typeof value === 'object' ? undefined : String(value);
}

/** journald writes a message that has control characters, such as colours, as its bytes. */
export function bytesAsText(value: FieldValue | undefined): string | undefined {
  const isByte = (item: FieldValue): item is number => typeof item === 'number' && (item & 0xff) === item;
  return Array.isArray(value) && value.every(isByte)
    ? new TextDecoder().decode(Uint8Array.from(value))
    : undefined;
}

/** Serilog's `Sold {Count} of {@Item}`. A long value stays in its field, so that the message stays small. */
function filledTemplate(template: FieldValue, values: FieldValue | undefined): string | undefined {
  const filled = new Map<string, string | undefined>();
  return text(template)?.replace(/\{\{|\}\}|\{[@$]?(\w+)(?:[,:][^{}]*)?\}/g, (hole, name?: string) => {
    if (name === undefined) return hole.charAt(0);
    if (!filled.has(name)) filled.set(name, shortText(member(values, name)));
    return filled.get(name) ?? hole;
  });
}

function shortText(value: FieldValue | undefined): string | undefined {
  if (value === undefined) return undefined;
  const written = text(value) ?? stringify(isObject(value) ? flatten(value) : flatten({ value }).value);
  return written.length <= MAX_TEMPLATE_VALUE ? written : undefined;
}

/** OpenPull's logger writes other names than its documentation gives. */
function addDocumentedNames({ fields }: Parsed): void {
  for (const [written, documented] of Object.entries(ALIASES)) {
    const value = fields[written];
    if (value !== undefined) fields[documented] ??= value;
  }
}
