import { expect, test } from 'vitest';
import { redactor } from '../../appender/redact/redact.ts';
import { LineReader } from '../../lines/line-reader.ts';
import { entriesOf, recordsOf } from '../support/entries.ts';

const TIME = Date.parse('2026-03-04T05:06:07Z');

test.each([
  ['CSV', 'time,level,message,order\n2026-03-04T05:06:07Z,error,no stock,7'],
  ['quoted CSV', '"Timestamp","Severity","Message","order"\r\n"2026-03-04 06:06:07","Error","no stock","7"'],
  [
    'semicolons under a title',
    'Shop log\n\nDate;Time;Level;Text;order\n04.03.2026;06:06:07;ERROR;no stock;7',
  ],
  ['TSV', 'order\tts\tlvl\tmsg\n7\t1772600767\terror\tno stock'],
  ['spaced CSV', 'time, level, message, order\n2026-03-04T05:06:07Z, error, "no stock", 7'],
])('a row of %s is read by its header', (_form, text) => {
  const { time, level, message, fields } = entriesOf(text, 'Europe/Berlin').at(-1);
  expect({ time, level, message, fields }).toEqual({
    time: TIME,
    level: 'error',
    message: 'no stock',
    fields: { order: 7 },
  });
});

test('a quoted cell may hold separators, quotes and lines', () => {
  expect(entriesOf('level,message,code\nwarn,"a, ""b""\n\nc",007\ninfo,,1').slice(1)).toMatchObject([
    { level: 'warn', message: 'a, "b"\n\nc', fields: { code: '007' } },
    { level: 'info', fields: { code: 1 } },
  ]);
});

test('the times of a W3C log are UTC, and its columns may change', () => {
  const text = `#Date: 2026-03-04 00:00:00
#Fields: date time cs-uri-stem cs-username sc-status
2026-03-04 05:06:07 /a - 503
#Fields: time cs(User-Agent)
05:06:07 "a b"`;
  const [, , first, , second] = entriesOf(text, 'Asia/Tokyo');
  expect(first).toMatchObject({ time: TIME, level: 'error' });
  expect(first.fields).toEqual({ 'cs-uri-stem': '/a', 'sc-status': 503 });
  expect(second).toMatchObject({ time: TIME, fields: { 'cs(User-Agent)': 'a b' } });
});

test("Zeek's directives are no rows", () => {
  expect(entriesOf('#fields\tts\tid.orig_p\n#types\ttime\tport\n1772600767.000000\t80')).toMatchObject([
    {},
    { message: '#types\ttime\tport' },
    { time: TIME, fields: { 'id.orig_p': 80 } },
  ]);
});

test.each(['password', 'API_KEY', 'accessToken', 'db.pass', 'Set-Cookie', 'password_hash'])(
  'redaction leaves no copy of the column %s',
  (name) => {
    const [, row] = recordsOf(`time,${name},user\n2026-03-04T05:06:07Z,hunter2,ada`);
    expect(JSON.parse(redactor([])(row.text))).toEqual({
      time: '2026-03-04T05:06:07Z',
      message: '2026-03-04T05:06:07Z,ada',
      [name]: '[redacted]',
      user: 'ada',
    });
  },
);

test('what is no row stays as written', () => {
  const lines = ['time,level,message', 'done', 'time,level,message', '1,2,3,4', '1,a,"never closed', 'last'];
  expect(recordsOf(lines.join('\n')).map((record) => record.text)).toEqual(lines);
});

test('a sentence with as many commas is no row', () => {
  const text = 'time,level,message\n1772600767,info,ok\nERROR: failed after 3 tries, giving up, sorry';
  expect(entriesOf(text).at(-1)).toMatchObject({
    level: 'error',
    message: 'failed after 3 tries, giving up, sorry',
  });
});

test.each([
  'Mar  4 05:06:07',
  'Wed, 04 Mar 2026 05:06:07 GMT',
  'Wed Mar 04 2026 05:06:07',
  'March 4th, 2026 @ 05:06:07',
  '[04/Mar/2026:05:06:07 +0000]',
])('a row may state its time as %s', (time) => {
  expect(entriesOf(`time;level;message\n${time};warn;low`).at(-1)).toMatchObject({
    level: 'warn',
    message: 'low',
  });
});

test('the rows after one that is torn inside its quotes are read', () => {
  expect(entriesOf('level,message\ninfo,"torn\nerror,two\nwarn,"three"').slice(1)).toMatchObject([
    { raw: 'info,"torn' },
    { level: 'error', message: 'two' },
    { level: 'warn', message: 'three' },
  ]);
});

test('a line that no rows follow was no header', () => {
  const lines = ['Date, place', '{"a":1,"b":2}', 'b', 'c', 'd', 'e', '3 sent, 1 left'];
  expect(recordsOf(lines.join('\n')).map((record) => record.text)).toEqual(lines);
});

test('a file read from its middle has its columns', () => {
  const texts = [];
  const lineReader = new LineReader({ append: ({ text }) => texts.push(text) }, 'a.csv');
  lineReader.learnFrom(Buffer.from('level,message\ninfo,old\n'));
  lineReader.feed(Buffer.from('warn,new\n'));
  expect(texts).toEqual(['{"level":"warn","message":"new"}']);
});

test.each([
  ['a row, by its separator', 'level,message,card\nerror,x,4111111111111111\n', [',\\d{16}$']],
  ['a row, by its neighbours', 'level,card,message\nerror,4111111111111111,x\n', ['(?<=error,)\\d+']],
  [
    'a batch of OpenTelemetry',
    '{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"body":{"stringValue":"4111111111111111"}}]}]}]}\n',
    ['"stringValue":"\\d+"'],
  ],
  ["IIS's cookies", '#Fields: date time cs(Cookie)\n2026-03-04 05:06:07 id=4111111111111111\n', []],
])('redaction masks what was written, however it is rewritten: %s', (_, text, patterns) => {
  const texts = [];
  const redact = redactor(patterns);
  const lineReader = new LineReader({ append: (record) => texts.push(redact(record.text)), redact }, 'a');
  lineReader.feed(Buffer.from(text));
  lineReader.end();
  expect(texts.at(-1)).toContain('[redacted]');
  expect(texts.join()).not.toContain('4111');
});
