import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { redactor } from '../../../appender/redact/redact.ts';
import { UsageError } from '../../../protocol/errors.ts';

const redact = redactor([]);
// Put together here, so that no secret scanner mistakes this file for a leak.
const jwt = ['eyJhbGciOiJub25lIn0', 'eyJzdWIiOiJ4In0', 'c2lnbmF0dXJl'].join('.');
const aws = `AKIA${'X'.repeat(16)}`;
const keyEdge = (edge) => `-----${edge} RSA PRIVATE KEY-----`;

const MASKED = [
  ['sent Bearer abc123.def to api', 'sent Bearer [redacted] to api'],
  ['Authorization: Basic dXNlcjpwdw==', 'Authorization: [redacted]'],
  ['Cookie: a=1; b=2\nHost: x', 'Cookie: [redacted]\nHost: x'],
  [`jwt ${jwt} ok`, 'jwt [redacted] ok'],
  [`id ${aws}`, 'id [redacted]'],
  [`\x1b[32m${aws}\x1b[0m`, '\x1b[32m[redacted]\x1b[0m'],
  [
    `ghp_${'a'.repeat(36)} sk_live_${'b'.repeat(24)} AIza${'c'.repeat(35)}`,
    '[redacted] [redacted] [redacted]',
  ],
  ['postgres://app:p@ss!@db:5432/x', 'postgres://app:[redacted]@db:5432/x'],
  ['redis://:pw@cache', 'redis://:[redacted]@cache'],
  [`http://h/s/${'a'.repeat(48)}#${'0'.repeat(64)}`, `http://h/s/${'a'.repeat(48)}#[redacted]`],
  ['GET /a?access_token=abc&x=1', 'GET /a?access_token=[redacted]&x=1'],
  ['user=a password="two \\" words" n=1', 'user=a password="[redacted]" n=1'],
  ['AWS_SECRET_ACCESS_KEY=ab/cd+ef', 'AWS_SECRET_ACCESS_KEY=[redacted]'],
  ['Server=x;Password=a;b,c;User=y', 'Server=x;Password=[redacted];User=y'],
  ["{ apiKey: 'abc', n: 1 }", "{ apiKey: '[redacted]', n: 1 }"],
  ["{ password: \x1b[32m'abc'\x1b[39m }", "{ password: \x1b[32m'[redacted]'\x1b[39m }"],
  ['[password] => abc', '[password] => [redacted]'],
  ['mysql --password abc -h x', 'mysql --password [redacted] -h x'],
  [`${keyEdge('BEGIN')}\nMII\nabc\n${keyEdge('END')}`, `${keyEdge('BEGIN')}[redacted]${keyEdge('END')}`],
  ['api | {"password":1234,"n":1}', 'api | {"password":"[redacted]","n":1}'],
  ['api | {"body":"{\\"token\\":\\"a\\\\\\"b\\"}"}', 'api | {"body":"{\\"token\\":\\"[redacted]\\"}"}'],
  [
    '"<span class=k>password</span>" => "<span class=s title="3 characters">a"c</span>"',
    '"<span class=k>password</span>" => "<span class=s title="3 characters">[redacted]</span>"',
  ],
  [
    '<code class="a">"password"</code><span class="b">:</span>&nbsp;<code class="c">"abc"</code>',
    '<code class="a">"password"</code><span class="b">:</span>&nbsp;<code class="c">"[redacted]"</code>',
  ],
  [
    '{"db": {"password": 12}, "id": 9007199254740993}',
    '{"db": {"password": "[redacted]"}, "id": 9007199254740993}',
  ],
  ['{"credentials":{"u":"a","k":[1]},"n":1}', '{"credentials":{"u":"[redacted]","k":["[redacted]"]},"n":1}'],
  ['[{"token":"a"},"b",{"c":"d"}]', '[{"token":"[redacted]"},"b",{"c":"d"}]'],
  [`{"m":"a\\n${aws}"}`, '{"m":"a\\n[redacted]"}'],
  ['{"u":"mysql:\\/\\/a:b@h"}', '{"u":"mysql://a:[redacted]@h"}'],
];

describe('well-known credentials', () => {
  test.each(MASKED)('masks %j', (text, masked) => expect(redact(text)).toBe(masked));

  test.each([
    'the bearer of bad news',
    'SyntaxError: Unexpected token: x',
    'PWD=/home/a max_tokens=100',
    'http://host:8080/a@b',
    'npm_config_user_agent_with_a_long_name=1',
    '{"password":null, "tokens": 5}',
    'if (token == x) Token::new()',
  ])('leaves %j', (text) => expect(redact(text)).toBe(text));

  test.each([
    'eyJ',
    'eyJaaaaaaaaa.',
    '://a:',
    'token="',
    'token ',
    'token=<span ',
    'token=,',
    'Bearer ',
    ':\\',
    '\\',
  ])('gets through megabytes of %j', (piece) => {
    const text = `token ${piece.repeat(2_000_000 / piece.length)}`;
    expect(redact(text)).toMatch(/^token /);
    expect(JSON.parse(redact(JSON.stringify({ text }))).text).toMatch(/^token /);
  });
});

describe("the user's patterns", () => {
  test('apply to text, strings and numbers', () => {
    const own = redactor(['\\d{4}']);
    expect(own('pin 1234')).toBe('pin [redacted]');
    expect(own('{"a":1234,"b":"x 5678","c":"\\u0001"}')).toBe(
      '{"a":"[redacted]","b":"x [redacted]","c":"\\u0001"}',
    );
  });

  test('may span a name and its value', () => {
    expect(redactor(['"pin":\\d+'])('{"pin":12,"n":3}')).toBe('{"pin":"[redacted]","n":3}');
  });

  test.each(['(', 'a*'])('%j is refused', (pattern) => expect(() => redactor([pattern])).toThrow(UsageError));
});

test('JSON stays valid, also inside a string', () => {
  const piece = fc.constantFrom(...MASKED.map(([text]) => text), '"', '\\', 'password', ':', '=', '\n');
  const text = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
  const value = fc.dictionary(text, fc.oneof(text, fc.jsonValue()));
  const own = redactor(['["\\\\]n', '\\d,']);
  fc.assert(
    fc.property(value, (inner) => {
      const json = JSON.stringify({ content: JSON.stringify(inner) });
      expect(JSON.parse(JSON.parse(redact(json)).content)).toBeTypeOf('object');
      expect(JSON.parse(own(json))).toBeTypeOf('object');
    }),
    { seed: 4, numRuns: 300 },
  );
});

test("a secret option's value is masked in a list of arguments", () => {
  const args = (value: string) =>
    JSON.stringify({ args: ['app', '--password', value, '--token', '-v', 'x'] });
  expect(redactor([])(args('hunter2'))).toBe(args('[redacted]'));
});
