// From an OTLP request to the entries that a reader shows, for sound requests and damaged ones.
import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeProtobuf } from '../../../../appender/inputs/otlp/protobuf.ts';
import { decodeJson } from '../../../../lines/otlp/json.ts';
import { jsonLines } from '../../../../lines/otlp/json-lines.ts';
import { LOGS_REQUEST, Malformed, TRACES_REQUEST } from '../../../../lines/otlp/messages.ts';
import { damagedBytes, damagedJson } from '../../../support/damage.ts';
import { entriesOf } from '../../../support/entries.ts';
import { attributes, field, jsonLogs, jsonSpans, protobufLogs } from '../../../support/otlp.ts';

const NANOS = '1772625600123777128';
const MESSAGES = { logs: LOGS_REQUEST, traces: TRACES_REQUEST };
const fromJson = (json: string, signal = 'logs') => [
  ...jsonLines(decodeJson(json, MESSAGES[signal]), signal),
];
const fromProtobuf = (bytes: Uint8Array, signal = 'logs') => [
  ...jsonLines(decodeProtobuf(Buffer.from(bytes), MESSAGES[signal]), signal),
];
const shown = (lines: string[]) => entriesOf(`${lines.join('\n')}\n`);
const logEntry = (log: object) => shown(fromJson(JSON.stringify(jsonLogs(log))))[0];

const time = (number: number) => new BinaryWriter().tag(number, WireType.Bit64).fixed64(NANOS).finish();
const LEAST = new BinaryWriter().tag(3, WireType.Varint).int64('-9223372036854775808').finish();
const pair = (key: string, value: Uint8Array) => Buffer.concat([field(1, key), field(2, value)]);
const PROTOBUF_LOG = protobufLogs(
  field(
    2,
    time(1),
    field(5, field(6, field(1, pair('list', field(5, field(1, field(7, 'hi'))))))),
    field(6, pair('id', LEAST)),
    field(99, 'unknown'),
  ),
);
const PROTOBUF_SPAN = protobufLogs(
  field(
    2,
    field(1, 'trace'),
    field(5, 'name'),
    time(7),
    time(8),
    field(11, time(1), field(2, 'event')),
    field(13, field(2, 'link')),
  ),
);
const LOG = {
  timeUnixNano: '0',
  observedTimeUnixNano: NANOS,
  severityNumber: 'SEVERITY_NUMBER_WARN2',
  traceId: 'AB12',
  spanId: '0000',
  body: {
    kvlistValue: { values: attributes({ msg: { stringValue: 'paid' }, sum: { doubleValue: 'NaN' } }) },
  },
  attributes: attributes({
    level: { intValue: 3 },
    none: {},
    list: { arrayValue: { values: [{ boolValue: false }] } },
  }),
};
const SPAN = {
  name: 'pay',
  kind: 4,
  spanId: 'a1',
  startTimeUnixNano: '1772625600000000001',
  endTimeUnixNano: NANOS,
  events: [{ name: 'sent' }],
  droppedEventsCount: 2,
  links: [{ traceId: 'b2', spanId: 'c3' }],
  status: { code: 1 },
};

test('64-bit values keep every digit, also as bare numbers in JSON', () => {
  const json = JSON.stringify(
    jsonLogs({ timeUnixNano: 'T', attributes: attributes({ id: { intValue: 'I' } }) }),
  );
  const bare = json.replace('"T"', NANOS).replace('"I"', '-9223372036854775808');
  for (const lines of [fromJson(bare), fromProtobuf(PROTOBUF_LOG)]) {
    expect(shown(lines)).toMatchObject([
      { time: 1772625600123, raw: expect.stringContaining(NANOS), fields: { id: -(2n ** 63n) } },
    ]);
  }
});

test('a log keeps its structure, and no attribute takes the place of its own parts', () => {
  const entry = logEntry(LOG);
  expect(entry).toMatchObject({ time: 1772625600123, level: 'warn', message: 'paid' });
  expect(entry.fields).toEqual({
    trace_id: 'ab12',
    'body.msg': 'paid',
    'body.sum': 'NaN',
    'attributes.level': 3,
    none: null,
    list: [false],
  });
});

test.each([
  [{ body: { intValue: 0 } }, 'info', '0'],
  [{ body: { boolValue: false }, severityText: 'CRITICAL' }, 'fatal', 'false'],
  [{ eventName: 'click', severityNumber: 99 }, 'info', 'click'],
])('%j has a level and a message', (log, level, message) => {
  expect(logEntry(log)).toMatchObject({ level, message });
});

test("a log's exception follows its body, headline first", () => {
  const stack = 'Traceback (most recent call last):\n  File "a.py", line 1, in f\nKeyError: 7';
  const exception = attributes({
    'exception.type': { stringValue: 'KeyError' },
    'exception.message': { stringValue: '7' },
    'exception.stacktrace': { stringValue: `${stack}\n` },
  });
  expect(logEntry({ body: { stringValue: 'failed' }, attributes: exception })).toMatchObject({
    level: 'error',
    message: `failed\nKeyError: 7\n${stack}`,
  });
});

test('a span is stamped with its end, and follows its events', () => {
  expect(shown(fromJson(JSON.stringify(jsonSpans(SPAN)), 'traces'))).toMatchObject([
    { message: 'sent', fields: { span_id: 'a1' } },
    {
      message: 'pay',
      time: 1772625600123,
      fields: {
        duration_ms: 123.777127,
        span_kind: 'producer',
        span_status: 'ok',
        span_links: [{ trace_id: 'b2', span_id: 'c3' }],
        dropped_events: 2,
      },
    },
  ]);
});

test.each([
  ['logs in protobuf', damagedBytes(PROTOBUF_LOG), fromProtobuf, 'logs'],
  ['spans in protobuf', damagedBytes(PROTOBUF_SPAN), fromProtobuf, 'traces'],
  ['logs in JSON', damagedJson(jsonLogs(LOG)), fromJson, 'logs'],
  ['spans in JSON', damagedJson(jsonSpans(SPAN)), fromJson, 'traces'],
])('damaged %s give lines of JSON, or are refused', (_, damaged, decode, signal) => {
  const outcomes = new Set();
  const property = fc.property(damaged, (input) => {
    let lines = [];
    try {
      lines = decode(input, signal);
    } catch (error) {
      expect(error).toBeInstanceOf(Malformed);
      outcomes.add('refused');
    }
    for (const line of lines) {
      expect(JSON.parse(line).message).toBeTypeOf('string');
      outcomes.add('taken');
    }
  });
  fc.assert(property, { seed: 8, numRuns: 2000 });
  expect([...outcomes].sort()).toEqual(['refused', 'taken']);
});
