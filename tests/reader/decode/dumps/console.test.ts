import { expect, test } from 'vitest';
import { decoded, recordsOf } from '../../../support/dumps.ts';

const entryOf = (body: string, record = {}) => decoded([{ ...recordsOf([body], 'dump')[0], ...record }])[0];

test.each([
  ['["a", 1, true, null]', 'a 1 true null'],
  ['["user", {"id": 7}]', 'user {\n  "id": 7\n}'],
  ['[[1]]', '[\n  1\n]'],
  ['[]', ''],
  ['42', '42'],
  ['null', 'null'],
  ['"quoted"', 'quoted'],
  ['[9007199254740993]', '9007199254740993'],
  ['a=1&b=%20+c', 'a=1&b=%20+c'],
  ['one\ntwo\n', 'one\ntwo'],
  ['[not json', '[not json'],
  ['<img src=x>', '<img src=x>'],
  ['\x1b[31mred\x1b[0m', 'red'],
  ['["%s has %d%% of %o%c", "Zoë", 7.5, {"a": 1}, "color: red", "more"]', 'Zoë has 7% of {"a":1} more'],
  ['["%s and %s", "one"]', 'one and %s'],
  ['["100%% %s"]', '100%% %s'],
])('%j reads %j', (body, message) => {
  expect(entryOf(body)).toMatchObject({ message, raw: body, stream: 'dump', dump: { kind: 'console' } });
});

test.each([
  ['error: no disk', 'error'],
  ['TypeError: x', 'error'],
  ['["[WARN]", 1]', 'warn'],
  ['debug: x', 'debug'],
  ['info: then an error: too', 'info'],
  ['error: in the catalog: x', 'error'],
  ['{"level":"error"}', 'info'],
])('%j has the level %s, every time', (body, level) => {
  expect([entryOf(body).level, entryOf(body).level]).toEqual([level, level]);
});

test('the members of objects, and the id in the path, are fields', () => {
  const entry = entryOf('["paid", {"order": {"id": 7}}, {"ms": 3}]', { stream: 'dump/abc123' });
  expect([entry.stream, entry.fields]).toEqual(['dump', { 'order.id': 7, ms: 3, 'dump.channel': 'abc123' }]);
});

test('a body that was cut says so', () => {
  expect(entryOf('["long', { cut: 9 }).message).toBe('["long … [cut: 9 bytes dropped]');
});
