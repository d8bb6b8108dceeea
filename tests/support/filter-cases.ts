// Generators of entries and filters that meet often, for checking that every back end selects alike.
import fc from 'fast-check';
import { LEVELS } from '../../reader/decode/entry.ts';
import { fieldName, quoted, writeName } from '../../reader/filter/write.ts';

export const BASE_TIME = Date.UTC(2026, 0, 1);

// Letters whose case folds oddly, and characters that mean something in SQL, LIKE or a regex.
const WORDS = [
  ...[
    'error',
    'ERROR',
    'Disk',
    'dis\u212a',
    'di\u017fk',
    'straße',
    'STRASSE',
    'STRA\u1e9eE',
    'İs',
    'is',
    'ıs',
  ],
  ...['ΟΔΟΣ', 'οδος', 'οδοσ', 'É', 'é', '日本', '😀', "it's", '100%', 'a_b', 'a.b', 'a\\b', '"', '(x)', '*'],
  ...['?', '$1', '{p:String}', "'; DROP TABLE logs; --", 'a\nb', '\0', '\ud800', '', 'true', 'null'],
];
const NUMERALS = ['0', '-1', '7', '100', '100.5', '1e2', '007', '9007199254740993', '0.1'];
const NEAR_NUMERALS = [' 7', '7\n', '+7', '0x10', '1_000', '.5', 'inf', 'NaN', '1e999', '7ms'];
const KEYS = ['ms', 'MS', 'user.id', 'a b', "o'k", 'constructor', 'source', 'level', 'é', '@run'];
const PARTS = ['message', 'raw', 'source', 'stream', 'color', 'label'];
const REGEXES = ['^e', 'r$', 'a.b', '^.$', '\\d+', '\\bis\\b', 'disk|οδος', '[^a-z]{3}', '\\pL\\s', '^$'];

const word = fc.constantFrom(...WORDS);
const sentence = fc.array(word, { maxLength: 3 }).map((words) => words.join(' '));
const numeral = fc.constantFrom(...NUMERALS);
const value = fc.oneof(
  word,
  numeral,
  fc.constantFrom(...NEAR_NUMERALS),
  fc.constantFrom(0, -1, 7, 100, 100.5, 0.1, 1e21, 1e-7, 9007199254740993n, true, false, null),
  fc.constantFrom([], ['error', 7], [{ is: 9007199254740993n }], {}),
);
const time = fc.integer({ min: 0, max: 5 }).map((n) => BASE_TIME + n * 500);

/** Entries with distinct ids, numbered from 1 within one source. */
export function entryLists(length) {
  const entry = fc.record(
    {
      time,
      level: fc.constantFrom(...LEVELS),
      source: word,
      stream: fc.constantFrom('stdout', 'stderr'),
      message: sentence,
      raw: sentence,
      fields: fc.dictionary(fc.constantFrom(...KEYS), value, { maxKeys: 5, noNullPrototype: true }),
      color: fc.constantFrom('red', 'green'),
      label: word,
    },
    { requiredKeys: ['time', 'level', 'source', 'stream', 'message', 'raw', 'fields'] },
  );
  return fc
    .array(entry, { minLength: length, maxLength: length })
    .map((list) =>
      list.map((e, i) => ({ ...e, id: `s:${i + 1}`, sourceId: 's', seq: i + 1, received: e.time })),
    );
}

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const name = fc.constantFrom(...KEYS.map(fieldName), ...PARTS, 'absent').map(writeName);
const comparison = fc.constantFrom('<', '<=', '>', '>=');
const regex = fc.tuple(fc.constantFrom(...REGEXES), fc.constantFrom('', 'i')).map(([r, i]) => `/${r}/${i}`);
const term = fc.oneof(
  word.map(quoted),
  fc.constantFrom('error', 'DISK', 'οδος', 'is', '100%', 'a_b', 'straße'),
  regex,
  fc.constantFrom('@run:s', '@run:t', '@run:error'),
  joined(name, fc.constantFrom(':', '=', '!='), fc.oneof(word.map(quoted), numeral, regex)),
  joined(name, fc.constantFrom(':*', ':e*', ':*S*', ':a*b', ':1*0')),
  joined(name, comparison, numeral),
  joined(fc.constant('level'), fc.oneof(comparison, fc.constant(':')), fc.constantFrom(...LEVELS)),
  joined(
    fc.constant('time'),
    comparison,
    time.map((ms) => new Date(ms).toISOString()),
  ),
);

/** The text of a valid filter. */
export const filterTexts = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: term, weight: 4 },
    tie('filter').map((inner) => `-(${inner})`),
    joined(tie('filter'), fc.constantFrom(' ', ' OR ', ' AND '), tie('filter')).map((inner) => `(${inner})`),
  ),
})).filter;
