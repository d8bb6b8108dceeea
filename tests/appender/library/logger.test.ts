import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { createLogger } from '../../../appender/library/logger.ts';
import { serialise } from '../../../appender/library/serialise.ts';
import { parse } from '../../../reader/decode/parse/json.ts';

afterEach(() => vi.restoreAllMocks());

function logged(act, options?) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  act(createLogger(options));
  return write.mock.calls.map(([line]) => parse(line));
}

test('each level writes one line, with the default fields under its own', () => {
  const methods = ['debug', 'info', 'warn', 'warning', 'error'];
  const lines = logged((log) => methods.map((method) => log[method]('hi', { b: 3 })), {
    defaultFields: { a: 1, b: 2 },
  });
  const timestamp = expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/);
  expect(lines).toEqual(
    ['debug', 'info', 'warning', 'warning', 'error'].map((level) => ({
      level,
      message: 'hi',
      timestamp,
      a: 1,
      b: 3,
    })),
  );
});

test.each([
  [[{ message: 'hi', a: 1 }], { message: 'hi', a: 1 }],
  [[{ a: 1 }, { b: 2 }], { message: '', a: 1, b: 2 }],
  [[{ a: 1 }, 'hi'], { message: 'hi', a: 1 }],
  [['hi', { level: 9, message: 'other' }], { message: 'hi', _level: 9, _message: 'other' }],
  [['hi', 5], { message: 'hi', value: 5 }],
  [[null], { message: 'null' }],
  [[new Error('no')], { message: 'no', error: expect.objectContaining({ name: 'Error' }) }],
  [['hi', new Error('no')], { message: 'hi', error: expect.objectContaining({ message: 'no' }) }],
])('info(...%j)', (args, line) => {
  expect(logged((log) => log.info(...args))).toEqual([
    { level: 'info', timestamp: expect.any(String), ...line },
  ]);
});

test('errors, cycles, big integers and collections serialise', () => {
  const shared = { n: 1 };
  const fields = {
    error: Object.assign(new TypeError('outer', { cause: new AggregateError([new Error('inner')]) }), {
      code: 7,
    }),
    id: 2n ** 64n,
    twice: [shared, shared],
    map: new Map([['k', new Set([1])]]),
    date: new Date(0),
    get broken() {
      throw new Error('no');
    },
  };
  fields.self = { fields };
  expect(logged((log) => log.error('hi', fields))[0]).toMatchObject({
    error: {
      name: 'TypeError',
      message: 'outer',
      code: 7,
      stack: expect.stringContaining('logger.test'),
      cause: { errors: [{ message: 'inner' }] },
    },
    id: 2n ** 64n,
    twice: [shared, shared],
    map: { k: [1] },
    date: '1970-01-01T00:00:00.000Z',
    broken: '[Unreadable]',
    self: { fields: '[Circular]' },
  });
});

test('plain data is written as JSON.stringify writes it', () => {
  fc.assert(
    fc.property(
      fc.jsonValue({ stringUnit: 'binary' }),
      (value) => serialise(value) === JSON.stringify(value),
    ),
    { seed: 7, numRuns: 500 },
  );
});

test('the spans of a trace share its id and fields, and have durations', () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(100);
  const lines = logged((log) => {
    const trace = log.trace('request', { user: 1 });
    now.mockReturnValue(130);
    trace.span('query', { rows: 2 });
    now.mockReturnValue(142.5);
    trace.span('render').finish();
    trace.finish();
    log.startTrace({ user: 2 }).span('other');
  });
  const { trace_id } = lines[0];
  expect(lines).toMatchObject([
    { level: 'trace', message: 'request', user: 1, trace_id: expect.stringMatching(/^[0-9a-f]{32}$/) },
    { message: 'query', user: 1, rows: 2, trace_id, duration_ms: 30 },
    { message: 'render', trace_id, duration_ms: 12.5 },
    { message: 'Trace completed', trace_id, duration_ms: 42.5 },
    { message: 'other', user: 2, trace_id: expect.not.stringMatching(trace_id) },
  ]);
  expect(new Set(lines.map((line) => line.span_id)).size).toBe(5);
});
