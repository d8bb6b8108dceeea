import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CUT_FIELD, flatten, MAX_FIELDS } from '../../../../reader/decode/parse/flatten.ts';
import { parse, parseObject, stringify } from '../../../../reader/decode/parse/json.ts';

describe('JSON', () => {
  test('keeps every digit of an integer', () => {
    const text =
      '{"a":[9007199254740993,-12345678901234567890],"b":"12345678901234567890","c":0.1234567890123456}';
    expect(parse(text)).toMatchObject({ a: [9007199254740993n, -12345678901234567890n] });
    expect(stringify(parse(text))).toBe(text);
    expect(parse('9007199254740991')).toBe(9007199254740991);
    expect(parse(`1${'0'.repeat(2000)}`)).toBe(`1${'0'.repeat(2000)}`);
  });

  test('finds a long integer wherever it stands', () => {
    for (let shift = 0; shift < 40; shift++) {
      for (const before of ['1', '123456789012345']) {
        expect(parse(`[${before},${' '.repeat(shift)}9007199254740993]`)).toEqual([
          Number(before),
          9007199254740993n,
        ]);
      }
    }
  });

  test('reads back what it wrote', () => {
    const big = fc.bigInt({ min: 2n ** 53n, max: 2n ** 200n });
    fc.assert(
      fc.property(fc.jsonValue(), big, (value, id) => {
        const text = stringify({ value, id });
        expect(text).toBe(`{"value":${JSON.stringify(value)},"id":${id}}`);
        expect((parse(text) as { id: bigint }).id).toBe(id);
      }),
      { seed: 1 },
    );
  });

  test("takes Python's NaN, and nothing else that is not JSON", () => {
    expect(parseObject('{"a": NaN, "b": -Infinity, "c": "NaN"}')).toEqual({
      a: 'NaN',
      b: '-Infinity',
      c: 'NaN',
    });
    expect(parseObject('{"a": NaN,,}')).toBeUndefined();
    expect(parseObject('[{}]')).toBeUndefined();
  });
});

describe('flatten', () => {
  test('joins names, and keeps arrays and empty objects', () => {
    expect(flatten({ a: { b: 1, c: [{ d: 2 }], e: {} } })).toEqual({
      'a.b': 1,
      'a.c': [{ d: 2 }],
      'a.e': {},
    });
  });

  test('takes __proto__ as any other name', () => {
    const text = '{"__proto__":[{"__proto__":1}],"constructor":2}';
    expect(stringify(flatten(parseObject(text)))).toBe(text);
  });

  test('says when there are too many fields', () => {
    const wide = (count) =>
      flatten(Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, n])));
    expect(wide(MAX_FIELDS)).not.toHaveProperty([CUT_FIELD]);
    expect(Object.keys(wide(5000))).toHaveLength(MAX_FIELDS + 1);
    expect(wide(5000)[CUT_FIELD]).toBe('fields beyond the first 1000');
  });

  test.each([
    ['{"a":', '}'],
    ['[', ']'],
  ])('says when %s is nested too deep', (open, close) => {
    const fields = flatten(
      parseObject(`{"a":${open.repeat(100_000)}12345678901234567890${close.repeat(100_000)}}`),
    );
    expect(fields[CUT_FIELD]).toBe('nesting beyond 64 levels');
    expect(stringify(fields).length).toBeLessThan(300);
  });

  test('says when a name is too long', () => {
    expect(flatten({ ['k'.repeat(2000)]: { a: 1 } })).toEqual({
      [CUT_FIELD]: 'field names beyond 1024 characters',
    });
  });
});
