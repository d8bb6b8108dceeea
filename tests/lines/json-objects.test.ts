import { expect, test } from 'vitest';
import { entriesOf, recordsOf } from '../support/entries.ts';

const OBJECTS = [
  { level: 'error', msg: 'a }{ "b" ]', items: [{ id: 1 }, { id: 2 }] },
  { level: 'info', msg: 'naïve' },
  { other: true },
];
const LINES = OBJECTS.map((object) => JSON.stringify(object));
const textsOf = (...chunks) => recordsOf(...chunks).map((record) => record.text);

test.each([
  ['an array', JSON.stringify(OBJECTS)],
  ['an indented array', JSON.stringify(OBJECTS, null, 2)],
  ['an array with tabs and CRLF', JSON.stringify(OBJECTS, null, '\t').replaceAll('\n', '\r\n')],
  ['an array with an object on each line', `[\n${LINES.join(',\n')}\n]`],
  ['an array with leading commas', `[${LINES.join('\n,')}\n]`],
  ['an array that is still being written', `[\n${LINES.join(',\n')},`],
  ['glued objects', LINES.join('')],
  ['objects between commas', LINES.join(', ')],
])('%s gives a record for each object', (_form, text) => {
  expect(textsOf(text).map((line) => JSON.parse(line))).toEqual(OBJECTS);
});

test('glued objects each keep their prefix', () => {
  expect(textsOf(`api-1  | ${LINES.join('')}`)).toEqual(LINES.map((line) => `api-1  | ${line}`));
});

test.each([
  JSON.stringify([{ id: 1 }, { id: 2 }], null, 2),
  '[\n  1,\n  2\n]',
  "[\n  { level: 'a', msg: 'b' }\n]",
])('%j is one value', (text) => expect(textsOf(text)).toEqual([text]));

test('what interrupts an array is kept', () => {
  expect(textsOf(`[${LINES[0]},{"level":"in`)).toEqual([LINES[0], ',{"level":"in']);
  expect(textsOf(`[\n${LINES[0]},\nkilled\n${LINES[1]}`)).toEqual([LINES[0], 'killed', LINES[1]]);
});

test('an array on one line may be longer than a record', () => {
  const lines = Array.from({ length: 900 }, (_, n) =>
    JSON.stringify({ level: 'info', msg: 'é'.repeat(5000), n }),
  );
  const bytes = Buffer.from(`\ufeff[${lines.join(', ')}]`);
  const chunks = Array.from({ length: 140 }, (_, n) => bytes.subarray(n * 65_535, (n + 1) * 65_535));
  expect(textsOf(...chunks).join('\n') === lines.join('\n')).toBe(true);
});

test.each([0, 2])("OpenTelemetry's batch, indented by %i, gives an entry for each record", (indent) => {
  const attributes = (key, value) => ({ attributes: [{ key, value }] });
  const logRecords = [
    {
      observedTimeUnixNano: '1772600767250000000',
      body: { stringValue: 'a' },
      ...attributes('n', { intValue: '7' }),
    },
    { severityNumber: 13, body: { stringValue: 'b' }, traceId: 'ab' },
  ];
  const resource = attributes('service.name', { stringValue: 'shop' });
  const batch = { resourceLogs: [{ resource, scopeLogs: [{ logRecords }] }] };
  expect(entriesOf(JSON.stringify(batch, null, indent))).toMatchObject([
    {
      message: 'a',
      time: 1772600767250,
      fields: { n: 7, 'service.name': 'shop' },
    },
    { message: 'b', level: 'warn', fields: { trace_id: 'ab' } },
  ]);
});

test('a malformed batch stays as it is', () => {
  expect(textsOf('{"resourceLogs":[null]}')).toEqual(['{"resourceLogs":[null]}']);
});
