import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../../protocol/errors.ts';
import { patternOf } from '../../../reader/filter/filter.ts';
import { highlighter, matcher } from '../../../reader/filter/match.ts';
import { parseFilter } from '../../../reader/filter/parse.ts';
import { fieldName, writeTerm } from '../../../reader/filter/write.ts';
import { BASE_TIME, entryLists, filterTexts } from '../../support/filter-cases.ts';

const entry = {
  time: BASE_TIME,
  level: 'warn',
  source: 'shop',
  stream: 'stdout',
  message: 'TypeError: Payment failed at charge(card) --retry',
  raw: 'GET /api/users from http://example.test at 12:30',
  label: 'Checkout',
  fields: { ms: 120, 'user.name': 'Ada L', size: '1e3', tags: ['a', 1], none: null, source: 'db', 'a b': 1n },
};
const selects = (text, subject = entry) => matcher(parseFilter(text, BASE_TIME + 60_000))(subject);

describe('meaning', () => {
  test.each([
    ...[
      '',
      'payment',
      'failed payment',
      '"payment failed"',
      '/Pay\\w+ f/',
      '/PAYMENT/i',
      '-refund',
      '--retry',
    ],
    ...['/api/users', 'http://example.test', '12:30', 'TypeError: Payment', '(charge(card))', 'NOT refund'],
    ...['ms:120', 'ms>100', 'ms<=120', 'size>999', 'user.name:"ada l"', 'user.name="Ada L"', 'user.name:a*L'],
    ...['none:*', 'none:null', 'tags:"[\\"a\\",1]"', '"a b":1', 'source:shop', 'fields.source:db', 'ms!=1'],
    ...[
      'level>=warn',
      'level:WARN',
      'message:failed',
      'label:checkout',
      '-absent>1',
      'x OR ms>1 AND payment',
    ],
    ...['time>=2026-01-01', 'time<2026-01-01T01:00:01+01:00', 'time>-2m', 'zzz payment OR failed'],
  ])('%j selects the entry', (text) => expect(selects(text)).toBe(true));

  test.each([
    ...['refund', '"failed payment"', '/payment/', '-payment', 'ms:12', 'ms>120', 'user.name="ada l"'],
    ...['user.name>0', 'user.name:"a*"', 'constructor:*', 'color:*', 'source:db', 'level>warn', 'time>-30s'],
    ...['zzz (payment OR failed)', '-(zzz OR payment)', 'message:users'],
  ])('%j does not', (text) => expect(selects(text)).toBe(false));

  test('a regex that would backtrack for ever finishes', () => {
    expect(selects('/(a+)+$/', { ...entry, message: `${'a'.repeat(10_000)}!` })).toBe(false);
  });

  test('highlights what was found, and nothing that was excluded', () => {
    expect(highlighter(parseFilter('payment /\\d\\d/ -failed'))(entry)).toEqual(['Payment', '12', '30']);
  });
});

test.each([
  ['a "b', 3, 'quote is never closed'],
  ['a (b', 3, 'parenthesis is never closed'],
  ['a)', 2, 'closes nothing'],
  ['a OR', 5, 'ends too early'],
  ['OR a', 1, 'before OR'],
  ['ms>', 4, 'value is missing'],
  ['ms>fast', 4, 'compares numbers'],
  ['level:loud', 7, 'no such level'],
  ['time>noon', 6, 'compare time'],
  ['a /(?=x)/', 3, 'RE2 syntax'],
  ['('.repeat(99), 18, 'nests deeper'],
  ['a '.repeat(101), 201, '100 terms'],
  ['a'.repeat(5000), 4097, '4096 characters'],
])('bad filter %# names its position and cause', (text, position, cause) => {
  expect(() => selects(text)).toThrow(new RegExp(`^Bad filter at position ${position}: .*${cause}`));
});

describe('properties', () => {
  const seeded = { seed: 3, numRuns: 500 };

  test('any text parses or gives a one-line UsageError', () => {
    const pieces = fc.constantFrom(...'()"/\\-:<>=!* \na1', 'OR', 'level', 'time');
    const check = (text) => {
      try {
        expect(selects(text)).toBeTypeOf('boolean');
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
        expect(error.message).not.toContain('\n');
      }
    };
    fc.assert(fc.property(fc.string({ unit: pieces }), check), { ...seeded, numRuns: 5000 });
  });

  test('a written term selects the value it was written from', () => {
    const text = fc.oneof(
      fc.string(),
      fc.string({ unit: 'binary' }),
      fc.constantFrom('level', 'fields.a', '/a'),
    );
    const check = (key, value) =>
      selects(`${writeTerm(fieldName(key), value)} /./`, { ...entry, fields: { [key]: value } });
    fc.assert(fc.property(text, text, check), seeded);
  });

  test('patternOf means in RE2 what each text test means', () => {
    const inRe2 = (filter) => {
      if (filter.type === 'text') return { ...filter, mode: 'regex', text: patternOf(filter) };
      if (!filter.of) return filter;
      return { ...filter, of: Array.isArray(filter.of) ? filter.of.map(inRe2) : inRe2(filter.of) };
    };
    const [entries] = fc.sample(entryLists(200), { seed: 3, numRuns: 1 });
    const check = (text) => {
      const filter = parseFilter(text);
      expect(entries.map(matcher(inRe2(filter)))).toEqual(entries.map(matcher(filter)));
    };
    fc.assert(fc.property(filterTexts, check), seeded);
  });
});
