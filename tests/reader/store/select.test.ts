import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { LEVELS } from '../../../reader/decode/entry.ts';
import { stringify } from '../../../reader/decode/parse/json.ts';
import { lineEntry } from '../../../reader/decode/parse/line.ts';
import { TEXT_PARTS } from '../../../reader/filter/filter.ts';
import { matcher } from '../../../reader/filter/match.ts';
import { nativeRegex } from '../../../reader/filter/native-regex.ts';
import { parseFilter } from '../../../reader/filter/parse.ts';
import { textOf } from '../../../reader/filter/value.ts';
import { RowList } from '../../../reader/store/row-list.ts';
import { Rows } from '../../../reader/store/rows.ts';
import { rowMatcher, selectRows } from '../../../reader/store/select.ts';
import { BASE_TIME, entryLists, filterTexts } from '../../support/filter-cases.ts';
import { lineRecords } from '../../support/json-lines.ts';
import { sourceInfo } from '../../support/records.ts';

const [generated] = fc.sample(entryLists(1500), { seed: 11, numRuns: 1 });
const source = sourceInfo('s', { name: 'Disk', fields: { é: 'error' } });
/** The same entries as lines of several kinds, so that each way into the store is taken. */
const LINES = generated.flatMap(({ time, level, message, raw, fields }, index) => [
  [
    stringify({ level, time, msg: message, ms: fields.ms ?? 7 }),
    stringify({ level, time, msg: message, ...fields }),
  ][index % 2],
  [
    `${level.toUpperCase()} ${raw}`,
    `level=${level} msg=${JSON.stringify(message)} ms=100`,
    `\x1b[31m${message}\x1b[0m${raw}`,
  ][index % 3],
]);

function filled() {
  const rows = new Rows();
  const held = lineRecords(LINES, BASE_TIME).map((record) => ({
    row: rows.addLine(source, record, record.seq),
    entry: lineEntry(source, record),
  }));
  for (const entry of generated.slice(0, 300))
    held.push({ row: rows.addEntry(source, entry, { at: 1e6, seq: entry.seq }), entry });
  for (const record of lineRecords([...LINES.slice(0, 1200), `${'x '.repeat(40_000)}error`], BASE_TIME))
    held.push({ row: rows.addLine(source, record, 2e6 + record.seq), entry: lineEntry(source, record) });
  return {
    rows,
    held,
    list: new RowList(
      rows,
      Int32Array.from(held, ({ row }) => row),
    ),
  };
}

test('a row gives back its entry, and its columns and shape are those of the entry', () => {
  const { rows, held } = filled();
  expect(rows.segments.length).toBeGreaterThan(1);
  for (const { row, entry } of held) {
    expect(rows.entry(row)).toEqual(entry);
    expect([...rows.shapeOf(row).fields.keys()]).toEqual(Object.keys(entry.fields));
    const targets = [
      ...TEXT_PARTS.map((part) => ({ part })),
      ...Object.keys(entry.fields).map((field) => ({ field })),
    ];
    expect(targets.map((target) => rows.column(target)(row))).toEqual(
      targets.map((target) => textOf(entry, target)),
    );
    expect([rows.time(row), LEVELS[rows.level(row)]]).toEqual([entry.time, entry.level]);
  }
});

test('the store selects what memory does, for any filter', async () => {
  const { rows, held, list } = filled();
  let partial = 0;
  const agree = async (text: string) => {
    const filter = parseFilter(text);
    const selected = [...(await selectRows(rows, list, rowMatcher(rows, filter))).all];
    const matches = matcher(filter);
    expect(selected.join(), text).toBe(
      held
        .filter(({ entry }) => matches(entry))
        .map(({ row }) => row)
        .join(),
    );
    if (selected.length > 0 && selected.length < held.length) partial++;
  };
  await fc.assert(fc.asyncProperty(filterTexts, agree), { seed: 11, numRuns: 300 });
  for (const text of [
    '',
    'level>fatal',
    '/a.*b/',
    '/^a.*/',
    '/.*b$/',
    '/\\Qa.b/',
    '/x*/',
    '/\\b/',
    '""',
    '"a\\nb"',
    'ms>1e21',
    'ms<1e-7',
    'message:""',
  ])
    await agree(text);
  expect(partial).toBeGreaterThan(120);
});

test("a pattern that JavaScript's engine is given finds what RE2 does, and one that could backtrack far is not given", () => {
  const piece = fc.constantFrom(
    ...String.raw`a b k é 😀 . \d \w \W \s \S \b \. \- \_ [a-c] [^a] [\d_] [k\]] ^ $ | (a|b) (?:ab)? * + ? *? {2} {1,2} {2,} - \pL`.split(
      ' ',
    ),
  );
  const pattern = fc
    .tuple(fc.constantFrom('', '(?i)', '(?is)'), fc.array(piece, { maxLength: 4 }))
    .map(([mode, pieces]) => mode + pieces.join(''));
  const text = fc
    .array(fc.constantFrom(...'abcAkK\u212aéÉ😀1_-.] \n\r\v\u00a0\u2028'), { maxLength: 5 })
    .map((letters) => letters.join(''));
  let given = 0;
  const check = (written: string, texts: string[]) => {
    let linear: RE2JS;
    try {
      linear = RE2JS.compile(written);
    } catch {
      return;
    }
    const native = nativeRegex(written);
    if (!native) return;
    given++;
    const regex = new RegExp(native.source, native.flags);
    expect(
      texts.map((one) => regex.test(one)),
      written,
    ).toEqual(texts.map((one) => linear.test(one)));
  };
  fc.assert(fc.property(pattern, fc.array(text, { minLength: 20, maxLength: 20 }), check), {
    seed: 3,
    numRuns: 3000,
  });
  expect(given).toBeGreaterThan(1000);
  expect(['(a+)+$', '(a|a)*b', 'a*a*b', '(a?){30}', `${'a?'.repeat(30)}b`].map(nativeRegex)).toEqual(
    Array(5).fill(undefined),
  );
  expect(nativeRegex('a*b').maxChars).toBe(1024);
});

test('fields whose names never repeat take no room once their rows have gone', () => {
  const rows = new Rows();
  const added = lineRecords(Array.from({ length: 9000 }, (_, n) => `{"key${n}":1}`)).map((record) =>
    rows.addLine(source, record, 0),
  );
  expect(rows.shapes.list()).toHaveLength(2000);
  for (const row of added.slice(0, -1)) rows.remove(row);
  expect(rows.shapes.list().map(({ name }) => name)).toEqual(['é', 'key8999']);
  expect(rows.segments.filter(Boolean)).toHaveLength(1);
});
