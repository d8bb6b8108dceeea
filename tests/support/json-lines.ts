// Generators of lines of JSON that share their keys often, with every kind of value that could tell parsers apart.
import fc from 'fast-check';

const KEYS =
  'level time msg message ts severity type err error log ms n a a.b b 7 __proto__ é traceId channel @mt Body status source'.split(
    ' ',
  );
const VALUES = [
  ...[
    '"info"',
    '"WARN"',
    '"odd"',
    '30',
    '50',
    '400',
    '""',
    '"plain words"',
    '"a\\nb"',
    '"q\\"t\\\\"',
    '"\\u00e9"',
    '"\\/"',
  ],
  ...[
    '"\\r"',
    '"\\u001b[31mred"',
    '"é日本😀"',
    '"\ud800"',
    '"\x7f"',
    '"\x9b"',
    '"{n}"',
    '"k=v x=1"',
    '"{\\"msg\\":\\"in\\"}"',
  ],
  ...[
    '0',
    '-0',
    '-7',
    '007',
    '1.5',
    '1.50',
    '1.0',
    '0.000001',
    '0.0000001',
    '-0.25',
    '1e3',
    '1E-2',
    '0.1234567890123456789',
    '503',
  ],
  ...[
    '123456789012345',
    '9007199254740993',
    '1767225600123',
    '1767225600.5',
    '"2026-01-01T00:00:00.123Z"',
    '"2026-01-01 10:00:00"',
  ],
  ...[
    'true',
    'false',
    'null',
    'NaN',
    '[]',
    '{}',
    '[1,"a",null]',
    '[1, 2]',
    '[{"a":1}]',
    '["\\n"]',
    '[{"b":1,"2":2}]',
    '[{"a":1,"a":2}]',
    '[{"level":"é","__proto__":[[]]},"]"]',
    '[9007199254740993,1e21]',
    '[9007199254740992,1e+21,1e-7]',
    '[1}',
    '[1,]',
    '[1,[2],"é"]',
    '["\x9b"]',
    `${'['.repeat(70)}${']'.repeat(70)}`,
    'tru',
    '-',
    '1.',
  ],
];
const USUAL = { level: '"error"', time: '1767225600456', msg: '"served"' };

const members = fc.letrec((tie) => ({
  members: fc.array(
    fc.tuple(
      fc.constantFrom(...KEYS),
      fc.oneof({ maxDepth: 2 }, { arbitrary: fc.constant(undefined), weight: 6 }, tie('members')),
    ),
    { minLength: 1, maxLength: 4 },
  ),
})).members;

/** Lines of one arrangement of keys. Mostly the values are usual ones, so that the odd one meets a shape that is learnt. */
export const linesOfOneShape = fc
  .tuple(
    members,
    fc.constantFrom(['', ''], ['', ''], [' ', ' ']),
    fc.array(fc.array(fc.nat(VALUES.length * 3), { minLength: 8, maxLength: 8 }), {
      minLength: 12,
      maxLength: 12,
    }),
  )
  .map(([tree, [afterColon, afterComma], rolls]) =>
    rolls.map((roll) => {
      let next = 0;
      const write = (object) =>
        `{${object.map(([key, inner]) => `"${key}":${afterColon}${inner ? write(inner) : (VALUES[roll[next++ % 8]] ?? (Object.hasOwn(USUAL, key) ? USUAL[key] : '"x"'))}`).join(`,${afterComma}`)}}`;
      return write(tree);
    }),
  );

export function lineRecords(texts: string[], time = 1_767_225_600_000) {
  return texts.map((text, index) => ({
    seq: index + 1,
    time: time + index,
    stream: 'stdout',
    kind: 'line',
    text,
    cut: 0,
  }));
}
