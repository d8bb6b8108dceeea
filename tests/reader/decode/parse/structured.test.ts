import { Writable } from 'node:stream';
import pino from 'pino';
import { describe, expect, test } from 'vitest';
import winston from 'winston';
import { entriesOf, RECEIVED } from '../../../support/entries.ts';

const ISO = '2026-03-04T05:06:07.250Z';
const TIME = Date.parse(ISO);
const entryOf = (object, zone?) => entriesOf(JSON.stringify(object), zone)[0];

// Each of these is a warning "hi" at TIME.
test.each(
  Object.entries({
    bunyan: { name: 'a', level: 40, msg: 'hi', time: ISO, v: 0 },
    roarr: { context: { logLevel: 40 }, message: 'hi', time: TIME },
    'python-json-logger': { asctime: '2026-03-04 05:06:07,250', levelname: 'WARNING', message: 'hi' },
    'a Python record': { created: TIME / 1000, levelname: 'WARNING', levelno: 30, msg: 'hi' },
    structlog: { event: 'hi', level: 'warning', timestamp: ISO },
    loguru: {
      text: 'x',
      record: { level: { name: 'WARNING', no: 30 }, message: 'hi', time: { timestamp: TIME / 1000 } },
    },
    slog: { time: '2026-03-04T06:06:07.250999+01:00', level: 'WARN+2', msg: 'hi' },
    zerolog: { level: 'warn', time: TIME * 1000, message: 'hi' },
    hclog: { '@level': 'warn', '@message': 'hi', '@timestamp': ISO },
    log15: { lvl: 'warn', t: ISO, msg: 'hi' },
    logstash: { '@timestamp': ISO, level: 'WARN', level_value: 30000, message: 'hi' },
    log4j2: { instant: { epochSecond: 1772600767, nanoOfSecond: 250000000 }, level: 'WARN', message: 'hi' },
    logback: { timestamp: TIME, level: 'WARN', message: 'h{}', formattedMessage: 'hi' },
    ECS: { '@timestamp': ISO, 'log.level': 'warn', message: 'hi' },
    'nested ECS': { '@timestamp': ISO, log: { level: 'warn' }, message: 'hi' },
    GELF: { version: '1.1', short_message: 'hi', level: 4, timestamp: TIME / 1000 },
    'compact Serilog': { '@t': '2026-03-04T05:06:07.2500000Z', '@mt': 'h{Rest}', '@l': 'Warning', Rest: 'i' },
    Serilog: { Timestamp: ISO, Level: 'Warning', MessageTemplate: '{@All}', Properties: { All: 'hi' } },
    '.NET': { Timestamp: ISO, EventId: 0, LogLevel: 'Warning', Message: 'hi' },
    tracing: { timestamp: ISO, level: 'WARN', fields: { message: 'hi' }, target: 'a' },
    'Semantic Logger': { timestamp: ISO, level: 'warn', level_index: 3, message: 'hi' },
    Ruby: { severity: 'WARN', time: '2026-03-04 06:06:07.250 +0100', message: 'hi' },
    Monolog: { message: 'hi', level: 300, level_name: 'WARNING', channel: 'a', datetime: ISO },
    'Monolog 1': {
      message: 'hi',
      level: 300,
      channel: 'a',
      datetime: { date: '2026-03-04 14:06:07.250000', timezone: 'Asia/Tokyo' },
    },
    OpenTelemetry: { timeUnixNano: `${TIME}999999`, severityNumber: 13, body: { stringValue: 'hi' } },
    'Google Cloud': {
      severity: 'WARNING',
      message: 'hi',
      timestamp: { seconds: 1772600767, nanos: 250000000 },
    },
    MongoDB: { t: { $date: ISO }, s: 'W', ctx: 'a', msg: 'hi' },
    journald: { __REALTIME_TIMESTAMP: `${TIME}000`, PRIORITY: '4', MESSAGE: 'hi' },
    Docker: { log: '{"level":"warn","msg":"hi"}\n', stream: 'stderr', time: ISO },
    'Fluent Bit': { date: TIME / 1000, log: 'WARN hi', kubernetes: { pod_name: 'a' } },
  }),
)('%s', (_logger, object) => {
  expect(entryOf(object)).toMatchObject({ level: 'warn', message: 'hi', time: TIME });
});

test('what was read is no longer a field, and what could not be read still is', () => {
  expect(entryOf({ level: 'info', time: TIME, msg: 'a', n: 1 }).fields).toEqual({ n: 1 });
  const odd = { level: 3, time: 12.5, message: ['a'] };
  expect(entryOf(odd)).toMatchObject({
    level: 'info',
    time: RECEIVED,
    fields: odd,
    message: JSON.stringify(odd),
  });
});

test("OpenPull's trace names are read as documented too", () => {
  expect(entryOf({ type: 'trace', message: 'a', traceId: 't', spanId: 's' }).fields).toMatchObject({
    trace_id: 't',
    span_id: 's',
  });
});

test('a message keeps its colours apart', () => {
  expect(entryOf({ msg: '\x1b[31ma\x1b[0m\r\nb\x1b[2J' })).toMatchObject({
    message: 'a\nb',
    styled: '\x1b[31ma\x1b[0m\nb',
  });
});

describe('times', () => {
  test.each([TIME / 1000, TIME, TIME * 1000, `${TIME}999999`, `"${TIME}"`, '"1772600767.25"'])(
    'epoch %s',
    (time) => {
      expect(entriesOf(`{"ts":${time}}`)[0].time).toBe(TIME);
    },
  );

  test.each([
    ['2026-01-04 05:06:07', 'Europe/Berlin', '2026-01-04T04:06:07Z'],
    ['2026-07-04T05:06:07', 'America/New_York', '2026-07-04T09:06:07Z'],
    ['2026-03-29 03:00:00', 'Europe/Berlin', '2026-03-29T01:00:00Z'],
    ['2026-03-04 05:06:07', 'Asia/Kathmandu', '2026-03-03T23:21:07Z'],
    ['2026-03-04 05:06:07', 'No/Where', '2026-03-04T05:06:07Z'],
    ['2026-03-04 05:06:07 UTC', 'Asia/Tokyo', '2026-03-04T05:06:07Z'],
    ['2026-03-04 05:06:07+02', 'UTC', '2026-03-04T03:06:07Z'],
    ['2026-03-04 06:06:07.5 +0100 CET m=+0.1', 'UTC', '2026-03-04T05:06:07.5Z'],
    ['Wed, 04 Mar 2026 05:06:07 GMT', 'Asia/Tokyo', '2026-03-04T05:06:07Z'],
    ['Wed Mar 04 2026 06:06:07 GMT+0100 (Central European Time)', 'UTC', '2026-03-04T05:06:07Z'],
    ['Dec 31 23:59:59', 'UTC', '2025-12-31T23:59:59Z'],
    ['3/4/2026, 1:06:07 PM', 'UTC', '2026-03-04T13:06:07Z'],
    ['04/03/2026 13:06:07', 'UTC', '2026-03-04T13:06:07Z'],
    ['01.02.2026 05:06:07', 'UTC', '2026-02-01T05:06:07Z'],
    ['20:59:00', 'Asia/Tokyo', '2026-03-04T11:59:00Z'],
  ])('%s in %s', (time, zone, instant) => expect(entryOf({ time }, zone).time).toBe(Date.parse(instant)));

  test.each([
    '01/02/2024 05:06:07',
    '2026-02-30T05:06:07Z',
    '2026-03-04 25:06:07',
    '0001-01-01T00:00:00Z',
    '00:00:01',
    1e300,
  ])('%s stays a field', (time) =>
    expect(entryOf({ time })).toMatchObject({ time: RECEIVED, fields: { time } }),
  );
});

describe('real loggers', () => {
  function captured() {
    const output = { text: '', stream: undefined };
    output.stream = new Writable({
      write(chunk, _encoding, done) {
        output.text += chunk;
        done();
      },
    });
    return output;
  }

  test.each([
    {},
    { timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
  ])('pino', (options) => {
    const output = captured();
    const log = pino({ level: 'trace', ...options }, output.stream);
    const levels = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
    const before = Date.now();
    for (const level of levels) log.child({ req: { id: 2n ** 64n } })[level]('at %s', level);
    log.error(new TypeError('boom'));
    const entries = entriesOf(output.text);
    expect(entries.pop()).toMatchObject({
      level: 'error',
      message: 'boom',
      fields: { 'err.type': 'TypeError' },
    });
    expect(entries).toMatchObject(
      levels.map((level) => ({ level, message: `at ${level}`, fields: { 'req.id': 2n ** 64n } })),
    );
    expect(entries[0].time).toBeGreaterThanOrEqual(before);
  });

  const { combine, timestamp, json, simple, colorize, logstash } = winston.format;
  test.each([
    ['json', combine(timestamp(), json()), 'user.id'],
    ['simple', combine(colorize(), simple()), 'user.id'],
    ['logstash', combine(timestamp(), logstash()), '@fields.user.id'],
  ])('winston, %s', async (_name, format, field) => {
    const output = captured();
    const log = winston.createLogger({
      level: 'silly',
      format,
      transports: [new winston.transports.Stream({ stream: output.stream })],
    });
    for (const level of ['error', 'warn', 'info', 'verbose', 'debug', 'silly'])
      log.log(level, 'hi', { user: { id: 7 } });
    await expect
      .poll(() => entriesOf(output.text))
      .toMatchObject(
        ['error', 'warn', 'info', 'debug', 'debug', 'trace'].map((level) => ({
          level,
          message: 'hi',
          fields: { [field]: 7 },
        })),
      );
  });
});
