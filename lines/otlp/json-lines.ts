// Writes each log record, span and span event of an OTLP request as one line of JSON that any reader parses.
//
// The lines are written as text, since JSON.stringify cannot write a 64-bit integer as a number.
import {
  type AnyValue,
  type Attributed,
  type ExportRequest,
  type InSpan,
  type KeyValue,
  type Log,
  type ScopeGroup,
  SEVERITIES,
  SPAN_KINDS,
  type Span,
  STATUS_CODES,
} from './messages.ts';

/** An attribute of such a name would be taken for ours, so it goes under `attributes.`. */
const RESERVED = new Set(
  `time level message msg formattedMessage body severity_text event_name trace_id span_id parent_span_id
   span_name span_kind span_status span_status_message span_links duration_ms service.name resource scope
   dropped_attributes dropped_events dropped_links`.split(/\s+/),
);

export function* jsonLines(
  { resourceLogs = [], resourceSpans = [] }: ExportRequest,
  signal: 'logs' | 'traces',
): Generator<string> {
  for (const { resource, scopeLogs = [], scopeSpans = [] } of signal === 'logs'
    ? resourceLogs
    : resourceSpans) {
    const ofResource = resourceMembers(resource);
    for (const { scope, logRecords = [], spans = [] } of signal === 'logs' ? scopeLogs : scopeSpans) {
      const origin = ofResource + scopeMember(scope);
      if (signal === 'logs') for (const log of logRecords) yield object(logMembers(log) + origin);
      else for (const span of spans) for (const members of spanMembers(span)) yield object(members + origin);
    }
  }
}

function logMembers(log: Log): string {
  const { body = {}, severityText, eventName } = log;
  const exception = exceptionOf(log);
  const severity = SEVERITIES[log.severityNumber ?? 0];
  const level = severity?.replace(/\d/, '') ?? (severityText || (exception ? 'error' : 'info'));
  const isStructured = body.kvlistValue !== undefined || body.arrayValue !== undefined;
  return (
    head(
      known(log.timeUnixNano) ?? log.observedTimeUnixNano,
      level,
      [bodyText(body), exception].filter(Boolean).join('\n') || eventName,
    ) +
    (isStructured ? member('body', json(body)) : '') +
    text('severity_text', severityText?.toLowerCase() === level.toLowerCase() ? '' : severityText) +
    text('event_name', eventName) +
    ids(log) +
    attributes(log)
  );
}

/** Its events, and then the span, at the time of its end: the waterfall counts back from there. */
function* spanMembers(span: Span): Generator<string> {
  const { name, status, events = [], links = [] } = span;
  const start = known(span.startTimeUnixNano);
  const end = known(span.endTimeUnixNano);
  const ownIds = ids(span);
  for (const event of events) {
    const exception = exceptionOf(event);
    yield head(known(event.timeUnixNano) ?? end, exception ? 'error' : 'info', exception ?? event.name) +
      text('event_name', event.name) +
      ownIds +
      attributes(event);
  }
  const outcome = STATUS_CODES[status?.code ?? 0];
  const linked = links.map((link) => object(ids(link) + attributes(link)));
  yield head(end ?? start, outcome === 'error' ? 'error' : 'info', name) +
    text('span_name', name) +
    (start && end ? member('duration_ms', `${Number(BigInt(end) - BigInt(start)) / 1e6}`) : '') +
    text('span_kind', SPAN_KINDS[span.kind ?? 0]) +
    text('span_status', outcome) +
    text('span_status_message', status?.message) +
    ownIds +
    text('parent_span_id', known(span.parentSpanId)) +
    attributes(span) +
    (linked.length > 0 ? member('span_links', `[${linked.join()}]`) : '') +
    count('dropped_events', span.droppedEventsCount) +
    count('dropped_links', span.droppedLinksCount);
}

function resourceMembers({ attributes: all = [] }: Attributed = {}): string {
  const service = find(all, 'service.name');
  const others = pairs(all.filter(({ key }) => key !== 'service.name'));
  return (
    (service ? member('service.name', json(service)) : '') + (others && member('resource', object(others)))
  );
}

function scopeMember({ name, version, attributes: all }: ScopeGroup['scope'] = {}): string {
  const members = text('name', name) + text('version', version) + pairs(all);
  return members && member('scope', object(members));
}

function head(time: string | undefined, level: string, message = ''): string {
  return text('time', known(time)) + text('level', level) + member('message', JSON.stringify(message));
}

function ids({ traceId, spanId }: InSpan): string {
  return text('trace_id', known(traceId)) + text('span_id', known(spanId));
}

function attributes({ attributes: all = [], droppedAttributesCount }: Attributed): string {
  let members = '';
  for (const { key = '', value } of all)
    members += member(RESERVED.has(key) ? `attributes.${key}` : key, json(value));
  return members + count('dropped_attributes', droppedAttributesCount);
}

function bodyText(body: AnyValue): string {
  const inner = body.kvlistValue?.values;
  const said =
    body.stringValue ?? body.bytesValue ?? (find(inner, 'message') ?? find(inner, 'msg'))?.stringValue;
  if (said !== undefined) return said;
  const written = json(body);
  return written === 'null' ? '' : written;
}

/** As a program would print it, since readers look for frames in the message. */
function exceptionOf({ attributes: all }: Attributed): string | undefined {
  const part = (name: string): string => find(all, name)?.stringValue ?? '';
  const message = part('exception.message');
  const stack = part('exception.stacktrace').trimEnd();
  const headline = [part('exception.type'), message].filter(Boolean).join(': ');
  // JavaScript's and Java's stacks open with the headline. Python's and Go's do not.
  const afterType = /^[^\n:]*: /.exec(stack)?.[0].length ?? 0;
  const hasHeadline = stack.startsWith(headline) || (message && stack.startsWith(message, afterType));
  return (hasHeadline ? stack : `${headline}\n${stack}`.trimEnd()) || undefined;
}

function find(all: KeyValue[] | undefined, name: string): AnyValue | undefined {
  return all?.find(({ key }) => key === name)?.value;
}

/** A time or an id of all zeros means that there is none. */
function known(value: string | undefined): string | undefined {
  return value !== undefined && /[^0]/.test(value) ? value : undefined;
}

function json(value: AnyValue = {}): string {
  const { intValue, doubleValue, arrayValue, kvlistValue } = value;
  if (intValue !== undefined) return intValue;
  if (doubleValue !== undefined) return Number.isFinite(doubleValue) ? `${doubleValue}` : `"${doubleValue}"`;
  if (arrayValue) return `[${(arrayValue.values ?? []).map((item) => json(item)).join()}]`;
  if (kvlistValue) return object(pairs(kvlistValue.values));
  return JSON.stringify(value.stringValue ?? value.boolValue ?? value.bytesValue ?? null);
}

function pairs(all: KeyValue[] = []): string {
  return all.map(({ key = '', value }) => member(key, json(value))).join('');
}

function text(name: string, value: string | undefined): string {
  return value ? member(name, JSON.stringify(value)) : '';
}

function count(name: string, value: number | undefined): string {
  return value ? member(name, `${value}`) : '';
}

/** With a comma before it, so that members join by `+`. */
function member(name: string, value: string): string {
  return `,${JSON.stringify(name)}:${value}`;
}

function object(members: string): string {
  return `{${members.slice(1)}}`;
}
