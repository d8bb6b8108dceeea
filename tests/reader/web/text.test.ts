import { expect, test } from 'vitest';
import { matcher } from '../../../reader/filter/match.ts';
import { parseFilter } from '../../../reader/filter/parse.ts';
import { ansiRuns } from '../../../reader/format/ansi.ts';
import { csvLine } from '../../../reader/web/export/formats.ts';
import { duration } from '../../../reader/web/text/format.ts';
import { probablyMeant } from '../../../reader/web/text/meant.ts';
import { hasTerm, typingAt, withoutTerm, withTerm, withTimeRange } from '../../../reader/web/text/query.ts';
import { fieldNodes } from '../../../reader/web/ui/detail/nodes.ts';
import { waterfall } from '../../../reader/web/ui/groups/spans.ts';

test.each([
  ['=1+1', "'=1+1"],
  ['+cmd', "'+cmd"],
  ['-2+3', "'-2+3"],
  ['@SUM(A1)', "'@SUM(A1)"],
  [' =1', "' =1"],
  ['\tx', '"\'\tx"'],
  ['a;=1', '"a;=1"'],
  ['a\n"b"', '"a\n""b"""'],
  ['-1.5', '-1.5'],
])('the CSV cell %j is written %j', (cell, written) => expect(csvLine([cell])).toBe(`${written}\r\n`));

test('ANSI styles add up, end, and come in 16, 256 and true colours', () => {
  expect(ansiRuns('\x1b[1;31ma\x1b[22mb\x1b[38;5;196mc\x1b[38:2::1:2:3md\x1b[me')).toEqual([
    { text: 'a', style: { fontWeight: '700', color: 'var(--red)' } },
    { text: 'b', style: { color: 'var(--red)' } },
    { text: 'c', style: { color: 'rgb(255 0 0)' } },
    { text: 'd', style: { color: 'rgb(1 2 3)' } },
    { text: 'e', style: {} },
  ]);
});

test('the numbers of an underline colour are not taken for styles', () => {
  expect(ansiRuns('\x1b[58;2;1;3;4;42ma')).toEqual([
    { text: 'a', style: { backgroundColor: 'color-mix(in srgb, var(--green) 25%, transparent)' } },
  ]);
});

test.each([
  ['', 'x:1'],
  ['a x:1', 'a x:1'],
  ['a OR b', '(a OR b) x:1'],
  ['(a OR b) "c OR d"', '(a OR b) "c OR d" x:1'],
  ['"a x:1 b"', '"a x:1 b" x:1'],
  ['NOT x:1', 'NOT x:1 x:1'],
])('a term narrows %j to %j', (query, narrowed) => expect(withTerm(query, 'x:1')).toBe(narrowed));

test('only a term that the whole filter demands can be taken out', () => {
  expect(
    ['a x:1', 'a OR x:1', '( x:1 OR a )', '" x:1 "', '-x:1'].map((query) => hasTerm(query, 'x:1')),
  ).toEqual([true, false, false, false, false]);
  expect(withoutTerm('a AND x:1 "b  c"', 'x:1')).toBe('a "b  c"');
});

test('a new time range takes the place of the last', () => {
  expect(withTimeRange(withTimeRange('"a b" OR c', 0, 9000), 1000, 2000)).toBe(
    '("a b" OR c) time>=1970-01-01T00:00:01.000Z time<1970-01-01T00:00:02.000Z',
  );
});

test.each([
  ['a -us', { prefix: 'us', from: 3 }],
  ['(ms>=', { name: 'ms', prefix: '', from: 5 }],
  ['"a b":"x y', { name: 'a b', prefix: 'x y', from: 6 }],
])('at the end of %j the user is typing %j', (text, typing) =>
  expect(typingAt(text, text.length)).toEqual(typing),
);

test('durations have three digits and a unit', () => {
  expect([0, 999, 1234, 90_000].map(duration)).toEqual(['0 ms', '999 ms', '1.23 s', '1.5 min']);
});

test('the filter of every value in the tree finds its entry', () => {
  const fields = {
    a: 1,
    'a.b': 'x y',
    level: '*',
    long: `${'😀/'.repeat(999)}\n`,
    list: [1, 'a/b', { 'k"': [null, {}] }],
    '': '',
  };
  const terms = (nodes) =>
    nodes.flatMap(({ leaf, children }) => [...(leaf ? [leaf.term] : []), ...terms(children?.() ?? [])]);
  const all = terms(fieldNodes(fields));
  expect(all).toHaveLength(12);
  expect(all.filter((term) => !matcher(parseFilter(term))({ fields }))).toEqual([]);
});

test('a waterfall loses no span to a missing parent or a cycle', () => {
  const entries = [
    ['a', 'b'],
    ['b', 'a'],
    ['c', 'gone'],
    ['d', 'd'],
  ].map(([span_id, parent_span_id], time) => ({
    time,
    message: span_id,
    fields: { span_id, parent_span_id },
  }));
  expect(waterfall(entries).map(({ title, depth }) => title + depth)).toEqual(['c0', 'a0', 'b1', 'd0']);
});

test.each([
  ['status >= 500', 'status>=500'],
  ['-status ==500 slow', '-status=500 slow'],
  ['level: error', 'level:error'],
  ['a or b', 'a OR b'],
  ['(a || b) and not c', '(a OR b) AND NOT c'],
  ['stauts:500 or Status > 3', 'status:500 OR status>3'],
  ['id:7', 'user.id:7'],
  ['msg:x', 'message:x'],
  ['"a or b" /x > 1/', undefined],
  ['Error: timeout', undefined],
  ['status:999', undefined],
  ['weather:fine', undefined],
  ['a > b', undefined],
  ['this or', undefined],
])('%j was probably meant as %j', (written, meant) =>
  expect(probablyMeant(written, ['status', 'user.id'])?.filter).toBe(meant),
);

test('a span is named by the entry that times it, not by what was logged along the way', () => {
  const entries = [
    { time: 90, message: 'order placed', fields: { span_id: 'a' } },
    { time: 100, message: 'POST /checkout', fields: { span_id: 'a', ms: 100 } },
  ];
  expect(waterfall(entries)[0]).toMatchObject({ title: 'POST /checkout', start: 0, end: 100 });
});

test("an exported span keeps its length and its parent, whatever its logs' times and attributes", () => {
  const span = (time: number, span_name: string, fields: object) => ({
    time,
    message: span_name,
    fields: { span_name, ...fields },
  });
  const entries = [
    { time: 5010, message: 'token is old', fields: { span_id: 'a', duration: 3600 } },
    { time: 5020, message: 'reply saved', fields: { span_id: 'b', parent_id: 77 } },
    span(5030, 'INSERT', { span_id: 'b', parent_span_id: 'a', duration_ms: 15 }),
    span(5100, 'POST /reply', { span_id: 'a', duration_ms: 100 }),
    { time: 9000, message: 'mail sent', fields: { span_id: 'a' } },
  ];
  expect(waterfall(entries).filter(({ spanId }) => spanId)).toMatchObject([
    { title: 'POST /reply', depth: 0, start: 5000, end: 5100 },
    { title: 'INSERT', depth: 1, start: 5015, end: 5030 },
  ]);
});
