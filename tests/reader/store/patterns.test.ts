import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filterForArchiver } from '../../../reader/filter/for-archiver.ts';
import { patternTerm } from '../../../reader/filter/write.ts';
import { MAX_PATTERNS, OTHER } from '../../../reader/store/patterns/templates.ts';
import { sourceInfo } from '../../support/records.ts';
import { rowsOf, seeded } from '../../support/rows.ts';

const logged = (messages: string[]) => rowsOf(messages.map((msg) => JSON.stringify({ level: 'info', msg })));
const random = seeded(1);
const word = () => Array.from({ length: 9 }, () => 'bcfhjklmpqrstvwxz'[Math.floor(random() * 17)]).join('');
const frames = (...places: string[]) => places.map((place) => `\n    at ${place}`).join('');
const python = (error: string, line: number) =>
  `${error}\nTraceback (most recent call last):\n  File "app.py", line 3, in main\n    pay()\n  File "app.py", line ${line}, in pay\n    raise e\n${error}`;

const KINDS: Record<string, string[]> = {
  'payment <*> refused after <*> ms': ['payment p-17 refused after 3 ms', 'payment 9  refused after 1.5 ms'],
  'payment <*> accepted': ['payment 4 accepted'],
  'user <*> signed in': ['user ada signed in', 'user bob signed in', 'user u7 signed in'],
  'user <*> of <*> signed in': ['user 1 of 2 signed in'],
  '<*> left the room': ['ada', 'bob', 'eve', 'kim'].map((name) => `${name} left the room`),
  'the backup job started': ['the backup job started'],
  'the backup job finished': ['the backup job finished'],
  'the backup job failed': ['the backup job failed'],
  'saved <*> to [<*>]': ['saved /a/b.txt 12 KB to [1, 2, 3]', 'saved /c 7 B to [4]', 'saved /d to []'],
  'moved <*> into <*> for good': Array.from({ length: 600 }, () => `moved ${word()} into ${word()} for good`),
  'ids <*><…>': ['ids 1', `ids ${'7 '.repeat(200)}`],
  '<*>': ['42', '12:30'],
  ready: ['ready', '  ready ', 'ready\nto serve'],
  'a <<*>> is (not) \\a "regex" .+': ['a <*> is (not) \\a "regex" .+'],
  'TypeError: no card': ['TypeError: no card'],
  'TypeError <…> at charge (/app/pay.js:10:5)': [
    `TypeError: no card${frames('charge (/app/pay.js:10:5)', 'route (/app/web.js:20:3)')}`,
    `TypeError: x is null${frames('parse (/app/node_modules/a/b.js:1:1)', 'charge (/app/pay.js:10:5)')}`,
  ],
  'TypeError <…> at route (/app/web.js:20:3)': [`TypeError: no card${frames('route (/app/web.js:20:3)')}`],
  'S3Error <…> at route (/app/web.js:20:3)': [`S3Error: no card${frames('route (/app/web.js:20:3)')}`],
  'java.io.IOException <…> at shop.Pay.run(Pay.java:7)': [
    'java.io.IOException: 5\n\tat shop.Pay.run(Pay.java:7)',
  ],
  'KeyError <…> at File "app.py", line 8, in pay': [python("KeyError: 'a'", 8), python('KeyError: 2', 8)],
  'KeyError <…> at File "app.py", line 9, in pay': [python("KeyError: 'a'", 9)],
};
const MESSAGES = Object.values(KINDS).flat();

test.each([
  ['as they are', MESSAGES],
  ['in reverse', MESSAGES.toReversed()],
])(
  'messages %s share a pattern where only values differ, and its filter selects just them',
  (_, messages) => {
    const { all, patterns, select } = logged(messages);
    const expected = messages.map((message) =>
      Object.keys(KINDS).find((kind) => KINDS[kind].includes(message)),
    );
    expect([...all].map((row) => patterns.textOf(row))).toEqual(expected);
    for (const { pattern, count } of patterns.list(all)) {
      const counted = all.filter((row) => patterns.textOf(row) === pattern);
      expect(counted).toHaveLength(count);
      expect(select(patternTerm(pattern)), pattern).toEqual(counted);
      const travelling = filterForArchiver(`-${patternTerm(pattern)} level:info`);
      expect(travelling).toContain('message:/');
      expect(select(travelling), pattern).toHaveLength(all.length - count);
    }
  },
);

test('every message fits its own pattern, whatever it is made of', () => {
  const piece = fc.constantFrom(
    ...'a b Jan KB * … <*> <…> 1 x2 /p é 😀 , : = ( ) " \\ . at'.split(' '),
    ' ',
    ' ',
    '\t',
    '\n',
    '\n    at ',
    '\n  File "',
  );
  const messages = fc.array(
    fc.array(piece, { minLength: 1, maxLength: 7 }).map((pieces) => pieces.join('')),
    { maxLength: 12 },
  );
  fc.assert(
    fc.property(messages, (texts) => {
      const { all, patterns, select } = logged(texts);
      for (const row of all) expect(select(patternTerm(patterns.textOf(row)))).toContain(row);
    }),
    { seed: 3, numRuns: 200 },
  );
});

test("a pattern may spell values out, and an entry's own field of that name wins", () => {
  const { select } = rowsOf(['paid 5 ms', 'paid 6 ms', '{"msg":"paid 5 ms","@pattern":"mine"}']);
  expect([...select('@pattern:"paid <*> ms"')]).toEqual([0, 1]);
  expect([...select('@pattern:"paid 6 <*>"')]).toEqual([1]);
  expect([...select(filterForArchiver('@pattern:mine'))]).toEqual([2]);
  expect([...select(filterForArchiver('@pattern!="paid <*> ms"'))]).toEqual([2]);
  expect(filterForArchiver(`@pattern:"${'a <*> '.repeat(40)}"`)).toBeUndefined();
});

test('the list has counts, the highest level, a chart, and what is new in the last run', () => {
  const { all, add, patterns } = rowsOf(['INFO took 1 ms', 'ERROR took 2 ms']);
  expect(patterns.list(all, { lastRun: 's' })[0].isNew).toBe(false);
  const later = add(['INFO took 3 ms', 'WARN disk full'], sourceInfo('t'));
  const buckets = { start: 1, step: 2, length: 2 };
  expect(patterns.list(Int32Array.of(...all, ...later), { buckets, lastRun: 't' })).toEqual([
    { pattern: 'took <*> ms', count: 3, level: 'error', example: 'took 1 ms', counts: [2, 1], isNew: false },
    { pattern: 'disk full', count: 1, level: 'warn', example: 'disk full', counts: [0, 1], isNew: true },
  ]);
});

test('it works in turns, passes over removed rows, and counts what is beyond the limit as other', () => {
  const { rows, all, patterns } = logged(
    Array.from({ length: MAX_PATTERNS + 101 }, () => `${word()} ${word()}`),
  );
  rows.remove(all[0]);
  expect(patterns.update(-1)).toBe(false);
  while (!patterns.update(-1));
  const list = patterns.list(all.subarray(1));
  expect([list.length, list[0].pattern, list[0].count]).toEqual([MAX_PATTERNS + 1, OTHER, 100]);
});
