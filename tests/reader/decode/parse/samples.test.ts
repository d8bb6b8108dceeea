import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { jsonLine } from '../../../../reader/format/json-line.ts';
import { entriesOf } from '../../../support/entries.ts';

const samples = ['log-lines', 'dev-output'].flatMap((name) =>
  readFileSync(new URL(`../../../fixtures/${name}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)),
);

test.each(samples)('$name', ({ input, expect: expected }) => {
  const lines = entriesOf(input).map(jsonLine);
  expect(lines).toHaveLength(expected.length);
  for (const [index, { rawHas = '', outputHas = '', ...parts }] of expected.entries()) {
    const printed = JSON.parse(lines[index]);
    expect(printed).toMatchObject(parts);
    expect(printed.raw).toContain(rawHas);
    expect(lines[index]).toContain(outputHas);
  }
});

test('read --json has the members of the contract, in order', () => {
  const [entry] = entriesOf('{"msg":"a","time":1772600767005,"n":{"m":1}}');
  expect(jsonLine({ ...entry, raw: 'r', color: 'red', label: 'l' })).toBe(
    '{"id":"s:1","source":"app","time":"2026-03-04T05:06:07.005Z","level":"info","message":"a","stream":"stdout","fields":{"n.m":1},"raw":"r","color":"red","label":"l"}',
  );
});
