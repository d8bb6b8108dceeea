import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hasControls } from '../../../../reader/decode/parse/escapes.ts';
import { lineEntry } from '../../../../reader/decode/parse/line.ts';
import { jsonLine } from '../../../../reader/format/json-line.ts';
import { entriesOf, RECEIVED } from '../../../support/entries.ts';

const TIME = Date.parse('2026-03-04T05:06:07Z');

// Each of these is a warning "hi there" at TIME, with these fields.
const TIMED = [
  ['<12>1 2026-03-04T05:06:07Z box app 7 - - hi there', { host: 'box', app: 'app', pid: 7 }],
  ['<12>Mar  4 05:06:07 box app[7]: hi there', { host: 'box', app: 'app', pid: 7 }],
  ['Mar 04 05:06:07 box app: {"level":40,"msg":"hi there"}', { host: 'box', app: 'app' }],
  ['2026-03-04T05:06:07.000000+00:00 box app: WARN hi there', { host: 'box', app: 'app' }],
  ['2026-03-04T05:06:07.000000+00:00 app[web.1]: at=warning msg="hi there"', { app: 'app', pid: 'web.1' }],
  ['W0304 05:06:07.000000     12 main.go:3] hi there', { tid: 12, caller: 'main.go:3' }],
  ['03-04 05:06:07.000  12  13 W Net    : hi there', { pid: 12, tid: 13, tag: 'Net' }],
  ['03-04 05:06:07.000 W/Net( 12): hi there', { pid: 12, tag: 'Net' }],
  [
    '[Wed Mar 04 05:06:07.000000 2026] [ssl:warn] [pid 1:tid 2] [client 10.0.0.1:5] hi there',
    { module: 'ssl', pid: 1, tid: 2, client: '10.0.0.1:5' },
  ],
  ['2026/03/04 05:06:07 [warn] 1#2: *3 hi there', { pid: 1, tid: 2, connection: 3 }],
  ['[2026-03-04 05:06:07] local.WARNING: hi there {"a":{"b":1}} []', { channel: 'local', 'a.b': 1 }],
  [
    '[2026-03-04T05:06:07.000000+00:00] app.WARNING: hi there {"a":1} {"b":2}',
    { channel: 'app', a: 1, b: 2 },
  ],
  ['[2026-03-04T05:06:07+00:00] app.WARNING: hi there [] []', { channel: 'app' }],
  ['[04-Mar-2026 05:06:07 UTC] PHP Warning:  hi there', {}],
  ['W, [2026-03-04T05:06:07.000000 #7]  WARN -- : hi there', { pid: 7 }],
  [
    '2026-03-04T05:06:07.000Z  WARN 7 --- [shop] [   main] a.b.C    : hi there',
    { pid: 7, app: 'shop', thread: 'main', logger: 'a.b.C' },
  ],
  ['Mar 04, 2026 5:06:07 AM a.B run\nWARNING: hi there', { logger: 'a.B', method: 'run' }],
  ['1:M 04 Mar 2026 05:06:07.000 # hi there', { pid: 1, role: 'M' }],
  ['05:06:07.000 [main] WARN  a.b.C - hi there', { thread: 'main', logger: 'a.b.C' }],
  ['2026-03-04 05:06:07,000 WARN  [main] a.b.C - hi there', { thread: 'main', logger: 'a.b.C' }],
  ['[WARN ] 2026-03-04 05:06:07.000 [main] a.C - hi there', { thread: 'main', logger: 'a.C' }],
  ['2026-03-04 05:06:07,000 - shop - WARNING - hi there', { logger: 'shop' }],
  ['2026-03-04 05:06:07,000 shop.db WARNING hi there', { logger: 'shop.db' }],
  ['2026-03-04 05:06:07,000:shop:WARNING:hi there', { logger: 'shop' }],
  ['2026-03-04 05:06:07.000 | WARNING  | app:run:3 - hi there', { logger: 'app:run:3' }],
  ['2026-03-04 05:06:07 [warning  ] hi there', {}],
  ['[2026-03-04 05:06:07 +0000] [7] [WARNING] hi there', { pid: 7 }],
  ['[2026-03-04 05:06:07,000: WARNING/MainProcess] hi there', {}],
  ['2026-03-04 05:06:07.000 UTC [7] WARNING:  hi there', { pid: 7 }],
  ['[05:06:07 WRN] hi there', {}],
  ['2026-03-04 05:06:07.0000|WARN|hi there', {}],
  ['[2026-03-04T05:06:07Z WARN  shop::db] hi there', { logger: 'shop::db' }],
  ['2026-03-04T05:06:07.000000Z  WARN shop::db: hi there', { logger: 'shop::db' }],
  ['2026-03-04T05:06:07.000Z\twarn\thi there\t{"a": 1}', { a: 1 }],
  ['2026-03-04T05:06:07.000Z warn: hi there', {}],
  ['[05:06:07.000] WARN (shop/7): hi there', { logger: 'shop', pid: 7 }],
  ['[Nest] 7  - 03/04/2026, 5:06:07 AM    WARN hi there', { tag: 'Nest', pid: 7 }],
  [
    'ts=1772600767 lvl=warn msg="hi there" ok=true zip=007 id=9007199254740993 e= q="\\"1\\""',
    { ok: true, zip: '007', id: 9007199254740993n, e: '', q: '"1"' },
  ],
  ['2026-03-04T05:06:07.000000000Z stderr F WARN hi there', {}],
  ['2026-03-04T05:06:07Z stdout P {"level":"warn","msg":"hi\n2026-03-04T05:06:07Z stdout F  there"}', {}],
  ['\x1b[36mdb  |\x1b[0m 2026-03-04 05:06:07 WARN hi there', { container: 'db' }],
  ['0|api  | 2026-03-04T05:06:07: WARN hi there', { container: 'api' }],
  ['web:dev: {"level":40,"time":1772600767000,"msg":"hi there"}', { prefix: 'web:dev:' }],
  ['web:dev: 2026-03-04 05:06:07 WARN hi there', { prefix: 'web:dev:' }],
  ['apps/web dev: 2026-03-04 05:06:07 WARN hi there', { prefix: 'apps/web dev:' }],
  ['[api] [db] 2026-03-04 05:06:07 WARN hi there', { tag: 'api db' }],
  ['web-1  | [0] ts=1772600767 level=warn msg="hi there"', { container: 'web-1', tag: '0' }],
  ['shop db-0 pg 2026-03-04 05:06:07 WARN hi there', { namespace: 'shop', pod: 'db-0', container: 'pg' }],
  ['logs/a.log:12:05:06:07 WARN hi there', { file: 'logs/a.log', line: 12 }],
  ['(eu) ts=1772600767 level=warn msg="hi there"', { prefix: '(eu)' }],
  ['2026-03-04 13:06:07 SGT [7] WARNING:  hi there', { pid: 7 }],
  ['2026-03-04 05:06:07 XYZT [7] ann@shop WARNING:  hi there', { zone: 'XYZT', pid: 7, logger: 'ann@shop' }],
  ['2026-03-04 10:36:07 +0530 billing WARN hi there', { logger: 'billing' }],
  [
    '2026-03-04 05:06:07,000 7 8 MainThread shop WARNING hi there',
    { pid: 7, tid: 8, logger: 'MainThread', tag: 'shop' },
  ],
  ['2026-03-04T05:06:07Z pid=7 job=a1 WARN: hi there', { pid: 7, job: 'a1' }],
  ['2026-03-04 05:06:07 |W| hi there', {}],
  ['[W 2026-03-04 05:06:07.000 ServerApp] hi there', { logger: 'ServerApp' }],
  ['260304 050607 7 WARN hi there', { pid: 7 }],
  ['26/03/04 05:06:07 WARN hi there', {}],
  ['20260304-050607 WARN hi there', {}],
  ['1772600767 WARN hi there', {}],
  ['[1772600767.000] WARN hi there', {}],
  ['1772600767000 WARN hi there', {}],
  ['@4000000069a7bdc900000000 WARN hi there', {}],
  ['Wed Mar  4 06:06:07 CET 2026 WARN hi there', {}],
  ['⚠️ 2026-03-04 05:06:07 WARN hi there', {}],
  ['2026-03-04\xa005:06:07\xa0WARN\xa0hi\xa0there', {}],
  ['{"time":\xa01772600767,\xa0"level":"warn","msg":"hi there"},', {}],
  ['2026-03-04 05:06:07 WARN hi there  ', {}],
  ['{"time":1772600767,"level":"warn","msg":"hi there","a":[1,],}', { a: [1] }],
  [
    '{"time":1772600767,"level":40,"msg":"hi there","a":{"level":1},"level":12,"time":"3ms"}',
    { 'a.level': 1, level: 12, time: '3ms' },
  ],
  ['ts=1772600767 level=warn msg=hi there a[0]=1', { 'a[0]': 1 }],
  ['ts=1772600767 level=12 level=warn msg="hi there" ts=3ms', { level: 12, ts: '3ms' }],
] as const;

test.each(TIMED)('%j', (line, fields) => {
  const entries = entriesOf(line);
  expect(entries).toMatchObject([{ level: 'warn', message: 'hi there', time: TIME, raw: line }]);
  expect(entries[0].fields).toEqual(fields);
});

test.each([
  ['WARNING:shop.db:hi', 'warn', 'hi'],
  ['ERROR:    hi', 'error', 'hi'],
  ['[api] [debug] hi', 'debug', 'hi'],
  ['error: hi', 'error', 'hi'],
  ['ERRO[0000] hi', 'error', 'hi'],
  ['npm ERR! hi', 'error', 'hi'],
  ['<3>hi', 'error', 'hi'],
  ['fail: Shop.Db[7]\n      hi', 'error', 'hi'],
  ['a.py:3: DeprecationWarning: hi', 'warn', 'DeprecationWarning: hi'],
  ['Error: hi', 'error', 'Error: hi'],
  ['2026-03-04 05:06:07 KeyError: 1', 'error', 'KeyError: 1'],
  ['2026-03-04 05:06:07 [db] got ERROR from peer', 'info', '[db] got ERROR from peer'],
  ['2026-03-04T05:06:07Z connection failed: why', 'info', 'connection failed: why'],
  ['01/02/2024 05:06:07 ERROR hi', 'error', 'hi'],
  ['ERROR', 'error', 'ERROR'],
  ['>> [WARN] hi', 'warn', 'hi'],
  ['2026-03-04T05:06:07Z 12 TID-abc WARN: hi', 'warn', 'hi'],
  ['2026/03/04 05:06:07 ...a/b.go:12:f() [E] hi', 'error', 'hi'],
  ['05:06 ERROR hi', 'error', 'hi'],
  ['ERROR 10:30 is too late', 'error', '10:30 is too late'],
  ['WARN costs 12\xa0€', 'warn', 'costs 12\xa0€'],
  ['2026-03-04 05:06:07 received ERROR frame', 'info', 'received ERROR frame'],
  ['2026-03-04 05:06:07 Using DEBUG output', 'info', 'Using DEBUG output'],
  ['2026-03-04 05:06:07 server ERROR count is 0', 'info', 'server ERROR count is 0'],
  ['2026-03-04 05:06:07 3 ERROR lines', 'info', '3 ERROR lines'],
  ['2026-03-04 05:06:07 -10 degrees', 'info', '-10 degrees'],
])('%j is %s', (line, level, message) => expect(entriesOf(line)).toMatchObject([{ level, message }]));

test('an access log has fields, and a server error is an error', () => {
  const [entry] = entriesOf(
    '10.0.0.1 - ann [04/Mar/2026:06:06:07 +0100] "GET /a?b=1 HTTP/1.1" 502 12 "-" "curl/8"',
  );
  expect(entry).toMatchObject({ level: 'error', message: 'GET /a?b=1 502', time: TIME });
  expect(entry.fields).toEqual({
    client: '10.0.0.1',
    user: 'ann',
    method: 'GET',
    path: '/a?b=1',
    protocol: 'HTTP/1.1',
    status: 502,
    bytes: 12,
    user_agent: 'curl/8',
  });
});

test.each([
  '[04/Mar/2026 05:06:07] "GET /a HTTP/1.1" STATUS 145',
  '127.0.0.1 - - [04/Mar/2026 05:06:07] "GET /a HTTP/1.1" STATUS -',
  ' GET /a STATUS in 120ms',
  '[web] GET /a STATUS 1.204 ms - 12',
  '[Wed Mar  4 05:06:07 2026] 127.0.0.1:5 [STATUS]: GET /a',
  '[GIN] 2026/03/04 - 05:06:07 | STATUS |   1.2ms |       ::1 | GET      "/a"',
  '[pid: 7|app: 0|req: 1/1] 10.0.0.1 () {3 vars in 9 bytes} [Wed Mar  4 05:06:07 2026] GET /a => generated 4 bytes in 1 msecs (HTTP/1.1 STATUS) 1 headers',
  'method=GET path=/a status=STATUS',
  '{"method":"GET","path":"/a","status":STATUS}',
])('%j is an error by its status', (line) => {
  for (const [status, level] of [
    [503, 'error'],
    [404, 'info'],
  ])
    expect(entriesOf(line.replace('STATUS', `${status}`))).toMatchObject([
      { level, fields: { method: 'GET', path: '/a', status } },
    ]);
});

test('a status overrules no level, and counts only in a request', () => {
  const text =
    'INFO:     127.0.0.1:5 - "GET /a HTTP/1.1" 500 Internal Server Error\n{"msg":"counted","status":500}';
  expect(entriesOf(text)).toMatchObject(Array(2).fill({ level: 'info', fields: { status: 500 } }));
});

test('pairs at the end of a log line become fields', () => {
  expect(entriesOf('2026/03/04 05:06:07 INFO served path=/a ms=1.5')[0].fields).toEqual({
    path: '/a',
    ms: 1.5,
  });
});

test("a container's stream replaces the appender's", () => {
  expect(entriesOf('2026-03-04T05:06:07.1Z stderr F hi')).toMatchObject([
    { stream: 'stderr', level: 'info' },
  ]);
});

test('a message keeps its own colours only', () => {
  expect(entriesOf('\x1b[31mERROR\x1b[0m disk \x1b[1mfull\x1b[0m')[0].styled).toBe('disk \x1b[1mfull\x1b[0m');
  expect(entriesOf('\x1b[31mERROR\x1b[0m disk full')[0]).not.toHaveProperty('styled');
});

describe('records', () => {
  const source = {
    id: 's',
    name: 'a',
    host: 'h',
    started: 0,
    zone: 'UTC',
    fields: { env: 'ci' },
    control: false,
  };
  const entryOf = (record) =>
    lineEntry(source, { seq: 1, time: RECEIVED, stream: 'a', kind: 'line', cut: 0, ...record });

  test('a notice is a warning', () => {
    expect(entryOf({ kind: 'notice', text: 'a.log was truncated' })).toMatchObject({
      level: 'warn',
      fields: { env: 'ci' },
    });
  });

  test("what OpenPull's client repeats of a line is no field", () => {
    const text =
      '{"type":"info","message":"a","timestamp":"2026-03-04T05:06:07Z","level":"warn","time":1772600767,"msg":"a"}';
    const { level, message, fields } = entryOf({ stream: 'openpull', text });
    expect({ level, message, fields }).toEqual({ level: 'warn', message: 'a', fields: { env: 'ci' } });
  });

  test('a cut shows', () => {
    expect(entryOf({ text: 'abc', cut: 12 })).toMatchObject({
      message: 'abc … [cut: 12 bytes dropped]',
      fields: { 'peertail.cut': '12 bytes dropped' },
      raw: 'abc',
    });
  });

  test('any text gives a printable entry that holds it', () => {
    const pieces = TIMED.flatMap(([line]) => line.split(/(?<=[ :])/));
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...pieces, '\r', '\n', '\x1b', '\\u001b') }), (text) => {
        const printed = JSON.parse(jsonLine(entryOf({ text })));
        expect(printed.raw).toBe(text);
        expect(hasControls(printed.message)).toBe(false);
      }),
      { seed: 3, numRuns: 3000 },
    );
  });
});

// A pattern that is not linear would not finish these.
const REPEATED = [
  ' ',
  'a',
  'a.',
  'a=',
  'a="',
  ' a=1',
  '{',
  '{"a":',
  '[',
  '1',
  ':1',
  '\r',
  '\x1b[',
  '\x1b]',
  '\x1b[1m',
  '"\\',
  ' []',
  '{A}',
  'a\n at b:1\n',
  '} ',
  ',"',
];
test.each(['', 'ERROR ', '  at ', '/', 'a.rb:1:in `', '{"@mt":"', '[{"a":', 'level=info '])(
  'gets through megabytes after %j',
  (start) => {
    for (const piece of REPEATED) {
      const text = `${start}x${piece.repeat(piece.includes('\n') ? 20_000 : 500_000 / piece.length)}"}`;
      expect(
        entriesOf(text)
          .map((entry) => entry.raw)
          .join('\n').length,
      ).toBe(text.length);
    }
  },
);
