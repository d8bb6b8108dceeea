// OTLP's messages for logs and spans: the fields that we read, and what a request may cost to decode.

/** Messages within messages. A map inside an attribute takes three. */
export const MAX_DEPTH = 200;
/** An empty value takes two bytes to send and far more to hold, so the size alone bounds nothing. */
export const MAX_VALUES = 3_000_000;

/** The message completes "The request …". */
export class Malformed extends Error {}
export class TooLarge extends Error {}

export const tooDeep = (): Error => new Malformed(`is nested more than ${MAX_DEPTH} levels deep`);
export const tooManyValues = (): Error =>
  new TooLarge(`holds over ${MAX_VALUES.toLocaleString('en-US')} values`);

// As in OTLP's JSON: 64-bit integers are decimal strings, ids hex, and other bytes base64.
export interface AnyValue {
  stringValue?: string;
  boolValue?: boolean;
  intValue?: string;
  doubleValue?: number;
  arrayValue?: { values?: AnyValue[] };
  kvlistValue?: { values?: KeyValue[] };
  bytesValue?: string;
}

export interface KeyValue {
  key?: string;
  value?: AnyValue;
}

export interface Attributed {
  attributes?: KeyValue[];
  droppedAttributesCount?: number;
}

export interface InSpan extends Attributed {
  traceId?: string;
  spanId?: string;
}

export interface Log extends InSpan {
  timeUnixNano?: string;
  observedTimeUnixNano?: string;
  severityNumber?: number;
  severityText?: string;
  body?: AnyValue;
  eventName?: string;
}

export interface Span extends InSpan {
  parentSpanId?: string;
  name?: string;
  kind?: number;
  startTimeUnixNano?: string;
  endTimeUnixNano?: string;
  events?: (Attributed & { timeUnixNano?: string; name?: string })[];
  droppedEventsCount?: number;
  links?: InSpan[];
  droppedLinksCount?: number;
  status?: { message?: string; code?: number };
}

export interface ScopeGroup {
  scope?: Attributed & { name?: string; version?: string };
  logRecords?: Log[];
  spans?: Span[];
}

interface ResourceGroup {
  resource?: Attributed;
  scopeLogs?: ScopeGroup[];
  scopeSpans?: ScopeGroup[];
}

export interface ExportRequest {
  resourceLogs?: ResourceGroup[];
  resourceSpans?: ResourceGroup[];
}

export type Scalar = 'string' | 'bool' | 'uint32' | 'int64' | 'fixed64' | 'double' | 'id' | 'bytes';
export type Field = [name: string, type: Scalar | Message, repeated?: 'repeated'];
/** By field number. */
export type Message = Record<number, Field>;

const ANY_VALUE: Message = {
  1: ['stringValue', 'string'],
  2: ['boolValue', 'bool'],
  3: ['intValue', 'int64'],
  4: ['doubleValue', 'double'],
  7: ['bytesValue', 'bytes'],
};
const KEY_VALUE: Message = { 1: ['key', 'string'], 2: ['value', ANY_VALUE] };
ANY_VALUE[5] = ['arrayValue', { 1: ['values', ANY_VALUE, 'repeated'] }];
ANY_VALUE[6] = ['kvlistValue', { 1: ['values', KEY_VALUE, 'repeated'] }];

function attributesAt(number: number): Message {
  return {
    [number]: ['attributes', KEY_VALUE, 'repeated'],
    [number + 1]: ['droppedAttributesCount', 'uint32'],
  };
}

const LOG: Message = {
  1: ['timeUnixNano', 'fixed64'],
  2: ['severityNumber', 'uint32'],
  3: ['severityText', 'string'],
  5: ['body', ANY_VALUE],
  ...attributesAt(6),
  9: ['traceId', 'id'],
  10: ['spanId', 'id'],
  11: ['observedTimeUnixNano', 'fixed64'],
  12: ['eventName', 'string'],
};

const SPAN: Message = {
  1: ['traceId', 'id'],
  2: ['spanId', 'id'],
  4: ['parentSpanId', 'id'],
  5: ['name', 'string'],
  6: ['kind', 'uint32'],
  7: ['startTimeUnixNano', 'fixed64'],
  8: ['endTimeUnixNano', 'fixed64'],
  ...attributesAt(9),
  11: ['events', { 1: ['timeUnixNano', 'fixed64'], 2: ['name', 'string'], ...attributesAt(3) }, 'repeated'],
  12: ['droppedEventsCount', 'uint32'],
  13: ['links', { 1: ['traceId', 'id'], 2: ['spanId', 'id'], ...attributesAt(4) }, 'repeated'],
  14: ['droppedLinksCount', 'uint32'],
  15: ['status', { 2: ['message', 'string'], 3: ['code', 'uint32'] }],
};

const SCOPE: Message = { 1: ['name', 'string'], 2: ['version', 'string'], ...attributesAt(3) };

function request(resources: string, scopes: string, records: string, record: Message): Message {
  const scopeGroup: Message = { 1: ['scope', SCOPE], 2: [records, record, 'repeated'] };
  const resourceGroup: Message = { 1: ['resource', attributesAt(1)], 2: [scopes, scopeGroup, 'repeated'] };
  return { 1: [resources, resourceGroup, 'repeated'] };
}

export const LOGS_REQUEST = request('resourceLogs', 'scopeLogs', 'logRecords', LOG);
export const TRACES_REQUEST = request('resourceSpans', 'scopeSpans', 'spans', SPAN);

// The names of each enum's values, by number.
export const SPAN_KINDS = [undefined, 'internal', 'server', 'client', 'producer', 'consumer'];
export const STATUS_CODES = [undefined, 'ok', 'error'];
export const SEVERITIES = [
  undefined,
  ...['trace', 'debug', 'info', 'warn', 'error', 'fatal'].flatMap((level) =>
    ['', '2', '3', '4'].map((step) => level + step),
  ),
];
