import { expect, test } from 'vitest';
import { outline, startsOpen, visibleLines } from '../../../../reader/web/dumps/outline.ts';
import { tokens } from '../../../../reader/web/dumps/tokens.ts';

const PHP =
  'User {#6\n  +a: array:1 [\n    "b" => array:1 [\n      0 => 1\n    ]\n  ]\n  -c: array:1 [\n    0 => 2\n  ]\n}';
const paths = (text: string) => [...outline(text).branches.values()].map(({ path }) => path).sort();

test.each([
  [PHP, ['', 'a', 'a.b', 'c']],
  [JSON.stringify({ a: [1, { b: [2] }] }, null, 2), ['', 'a', 'a.1', 'a.1.b']],
  ["Map(1) {\n  'k' => {\n    x: 1\n  }\n}", ['', 'k']],
  ['<?xml?>\n<a>\n  <b/>\n\n  <c/>\n</a>', ['']],
  ['one\ntwo', []],
])('branches of text %#', (text, expected) => {
  expect(paths(text)).toEqual(expected);
});

test.each([
  [{ level: 0, keys: [] }, [0]],
  [{ level: 1, keys: [] }, [0, 1, 6, 9]],
  [{ level: 1, keys: ['a.b'] }, [0, 1, 2, 3, 4, 5, 6, 9]],
  [{ level: 1, keys: ['ab'] }, [0, 1, 6, 9]],
  [{ level: 2, keys: [] }, [0, 1, 2, 5, 6, 7, 8, 9]],
])('%j shows the lines %j', (expansion, lines) => {
  const shape = outline(PHP);
  expect(visibleLines(shape, (line) => startsOpen(shape.branches.get(line), expansion))).toEqual(lines);
});

test('a branch that was cut short ends with the text', () => {
  expect(outline('[\n  1,\n  2…').branches.get(0)).toMatchObject({ end: 2, closed: false });
});

test.each([
  ['value', '"n" => "7 true"', ['key', 'string']],
  ['value', '+at: Date @1704207845 {#90', ['key', 'type', 'number']],
  ['value', '[ -1.5, null ]', ['number', 'word']],
  ['xml', '<a x="1">text</a>', ['type', 'key', 'string', 'type', 'type', 'type']],
  ['sql', "SELECT 'from' FROM t1", ['word', 'string', 'word']],
])('%s %j is coloured, and keeps its text', (syntax, line, kinds) => {
  const pieces = tokens(line, syntax);
  expect(pieces.flatMap(({ kind }) => kind ?? [])).toEqual(kinds);
  expect(pieces.map(({ text }) => text).join('')).toBe(line);
});
