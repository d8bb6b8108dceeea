import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { LineReader } from '../../lines/line-reader.ts';
import { entriesOf, recordsOf } from '../support/entries.ts';

const TRACES = {
  'Node, with a long message':
    'AssertionError [ERR_ASSERTION]: not equal:\n\n1 !== 2\n\n    at a (/a.js:1:2) {\n  code: 1\n}',
  'Node, behind words': 'could not save: Error: no\n    at /a.js:1:2\n    at async b (/b.js:1:2)',
  Java: 'Exception in thread "main" a.BException: x\n\tat a.B.c(B.java:1) ~[a.jar:1]\n\tSuppressed: a.C\n\t\tat a.B.d(B.java:2)\nCaused by: a.D: y\nmore\n\t... 3 more',
  'Java, under its log line':
    '05:06:07.000 [main] ERROR a.B - failed\njava.io.IOException: x\n\tat a.B.c(B.java:1)',
  'Python, under its log line':
    'ERROR:root:failed\nTraceback (most recent call last):\n  File "a.py", line 1, in b\nKeyError: 1',
  '.NET':
    'Unhandled exception. System.Exception: x\n ---> System.IO.IOException: y\n   at A.B() in /a.cs:line 3\n   --- End of inner exception stack trace ---\n   at A.Main()',
  Go: 'panic: boom\n[signal SIGSEGV]\n\ngoroutine 1 [running]:\nmain.(*T).run(0x1)\n\t/a.go:5 +0x1d\nmain.main()\n\t/a.go:9 +0x2\nexit status 2',
  Rust: "thread 'main' (12) panicked at src/main.rs:2:5:\nboom\nstack backtrace:\n   0: a::b\n             at ./src/main.rs:2:5\nnote: Some details are omitted",
  Ruby: "a.rb:2:in 'Object#b': boom (RuntimeError)\n\tfrom a.rb:5:in '<main>'",
  PHP: 'PHP Fatal error:  Uncaught Exception: a in /a.php:3\nStack trace:\n#0 /a.php(5): b()\n#1 {main}\n\nNext Exception: b in /a.php:4\nStack trace:\n#0 {main}\n  thrown in /a.php on line 4',
  Laravel:
    '[2026-03-04 05:06:07] local.ERROR: boom {"exception":"[object] (E(code: 0): boom at /a.php:3)\n[stacktrace]\n#0 /a.php(5): b()\n#1 {main}\n"} ',
};

const CARRIERS = {
  bare: (line) => line,
  Compose: (line) => `api-1  | ${line}`,
  kubectl: (line) => `[pod/web/app] 2026-03-04T05:06:07.123456789Z ${line}`,
  CRI: (line) => `2026-03-04T05:06:07.1Z stderr F ${line}`,
  concurrently: (line) => `[api] ${line}`,
  Turborepo: (line) => `@shop/api:dev: ${line}`,
  stern: (line) => `shop-6c9f7d5b8-x2k4q api ${line}`,
  journalctl: (line) => `Mar 04 05:06:07 box app[7]: ${line}`,
  'concurrently in Compose': (line) => `api-1  | [0] ${line}`,
  Docker: (line) => JSON.stringify({ log: `${line}\n`, stream: 'stderr', time: '2026-03-04T05:06:07Z' }),
};

function expectOneError(trace, carry = CARRIERS.bare) {
  const carried = (text) => text.split('\n').map(carry).join('\n');
  const entries = entriesOf(carried(`before\n${trace}\nafter`));
  expect(entries).toMatchObject([
    { message: expect.stringMatching(/before$/), level: 'info' },
    { raw: carried(trace), level: 'error' },
    { message: expect.stringMatching(/after$/), level: 'info' },
  ]);
  return entries[1];
}

describe.each(Object.entries(CARRIERS))('%s', (_carrier, carry) => {
  test.each(Object.entries(TRACES))('%s is one entry', (_runtime, trace) => {
    expect(expectOneError(trace, carry).message).toContain(trace.slice(trace.indexOf('\n')));
  });
});

test.each([
  ['node', '-e', 'throw new TypeError("boom", { cause: new Error("inner") })', 'TypeError: boom'],
  ['node', '-e', 'require("fs").readFileSync("/no/such")', 'Error: ENOENT'],
  ['node', '-e', 'new (require("events"))().emit("error", new Error("boom"))', 'Error: boom'],
  ['node', '-e', 'JSON.parse("{oops")', 'SyntaxError'],
  ['node', '-e', 'JSON.parse("")', 'SyntaxError'],
  ['node', '-e', 'JSON.parse("[1,")', 'SyntaxError'],
  ['node', '-e', 'eval("throw new RangeError(1)")', 'RangeError'],
  ['node', '-e', 'require("vm").runInNewContext("missing()")', 'ReferenceError'],
  ['python3', '-c', 'try: 1/0\nexcept Exception as e: raise KeyError("boom") from e', "KeyError: 'boom'"],
  ['python3', '-c', 'x = (', 'SyntaxError'],
])('a real crash of %s is one entry, headed by its exception', (command, flag, program, headline) => {
  const { stderr } = spawnSync(command, [flag, program], { encoding: 'utf8' });
  expect(expectOneError(stderr.trimEnd()).message.slice(0, headline.length)).toBe(headline);
});

test.each([
  ['user {\n  id: 1,\n  tags: [\n    2\n  ]\n}'],
  ['Array\n(\n    [a] => 1\n)'],
  ['-----BEGIN CERTIFICATE-----\nMIIB\n-----END CERTIFICATE-----'],
  ['[05:06:07.000] INFO (7): hi\n    a: 1'],
  ['Suite', '  passes', '  at last it is done'],
  ['Error: one', 'plain', 'Error: two\n    at a (/a.js:1:2)'],
  ['a-1  | Error: one', 'b-1  |     at a (/a.js:1:2)'],
  ['open {', 'never closed'],
  ['Traceback (most recent call last): \n  File "a.py", line 1 \nKeyError: 1 '],
  ['a.py:1: UserWarning: old\n  warn("old")', 'next'],
  [
    `  + Exception Group Traceback (most recent call last):\n  | ExceptionGroup: g\n    +${'-'.repeat(36)}`,
    'Next: one',
  ],
  ['#1 [internal] load', '#1 DONE'],
])('groups %j', (...texts) => {
  expect(recordsOf(texts.join('\n')).map((record) => record.text)).toEqual(texts);
});

test('interleaved traces stay whole, in the order in which they began', () => {
  const [java, python] = [TRACES.Java, TRACES['Python, under its log line']].map((trace, index) =>
    trace.split('\n').map((line) => `[${index}] ${line}`),
  );
  const mixed = java.flatMap((line, index) => [line, python[index] ?? `db-1 | line ${index}`]);
  const texts = recordsOf(mixed.join('\n')).map((record) => record.text);
  expect(texts).toEqual([
    java.join('\n'),
    python.join('\n'),
    'db-1 | line 4',
    'db-1 | line 5',
    'db-1 | line 6',
  ]);
});

test('whatever the writers, every line that is not blank comes once', () => {
  const line = fc.tuple(
    fc.constantFrom('', '[a] ', 'b-1 | ', 'b-1 | [a] ', 'Mar 04 05:06:07 box app: '),
    fc.constantFrom(
      ...Object.values(TRACES).flatMap((trace) => trace.split('\n').filter(Boolean)),
      '{',
      '[',
      '{"a":1}',
      'error: x',
      'a.b',
    ),
  );
  fc.assert(
    fc.property(
      fc.array(
        line.map((parts) => parts.join('')),
        { maxLength: 60, size: 'max' },
      ),
      (lines) => {
        const sent = recordsOf(lines.join('\n')).flatMap((record) => record.text.split('\n'));
        expect(sent.sort()).toEqual(lines.toSorted());
      },
    ),
    { seed: 7, numRuns: 300 },
  );
});

test('a prefix alone is a blank line only where it is known to be a prefix', () => {
  const headings = [
    'notes.txt:',
    '[Done] ',
    'name | ',
    'Mar 04 05:06:07 Results: 5',
    'Mar 04 05:06:07 Results:',
  ];
  const texts = recordsOf([...headings, '[0] ', 'web:dev: up', 'web:dev: '].join('\n')).map(
    (record) => record.text,
  );
  expect(texts).toEqual([...headings, 'web:dev: up']);
});

test('a lone return between log lines ends a line', () => {
  const lines = ['{"a":1}', '{"a":2}', '2026-03-04 05:06:07 INFO a', 'plain'];
  expect(recordsOf(lines.join('\r')).map((record) => record.text)).toEqual(lines);
});

test('every line that is not blank comes once, in order', () => {
  const line = fc.constantFrom(
    ...Object.values(TRACES).flatMap((trace) => trace.split('\n')),
    '{',
    '{"a":1}',
  );
  const filled = (lines) => lines.filter((text) => text.trim());
  fc.assert(
    fc.property(fc.array(line, { maxLength: 80, size: 'max' }), (lines) => {
      expect(filled(recordsOf(lines.join('\n')).flatMap((record) => record.text.split('\n')))).toEqual(
        filled(lines),
      );
    }),
    { seed: 6, numRuns: 300 },
  );
});

test('a block larger than a record is sent in parts', () => {
  const text = `Error: deep${'\n    at a (/a.js:1:2)'.repeat(250_000)}`;
  const records = recordsOf(text);
  expect(records).toHaveLength(2);
  expect(records.map((record) => record.text).join('\n') === text).toBe(true);
});

describe('waiting', () => {
  afterEach(() => vi.useRealTimers());

  function live() {
    vi.useFakeTimers();
    const texts = [];
    const lineReader = new LineReader({ append: ({ text }) => texts.push(text) }, 'stdout');
    const write = (text, thenMs) => {
      lineReader.write(Buffer.from(text));
      vi.advanceTimersByTime(thenMs);
    };
    return { texts, write };
  }

  test('JSON leaves at once, and a lone line within a few milliseconds', () => {
    const { texts, write } = live();
    write('{"a":1}\n', 0);
    expect(texts).toEqual(['{"a":1}']);
    write('ERROR plain\n', 4);
    expect(texts).toEqual(['{"a":1}', 'ERROR plain']);
  });

  test('a trace written line by line is one record, and then leaves by itself', () => {
    const { texts, write } = live();
    for (const line of TRACES.Java.split('\n')) write(`${line}\n`, 50);
    expect(texts).toEqual([]);
    write('', 200);
    expect(texts).toEqual([TRACES.Java]);
  });

  test('lines after an exception with no trace are not kept waiting', () => {
    const { texts, write } = live();
    for (const line of ['Error: a', 'b', 'c', 'd']) write(`${line}\n`, 60);
    expect(texts).toEqual(['Error: a', 'b', 'c', 'd']);
  });

  test("a lone line does not wait for another writer's trace", () => {
    const { texts, write } = live();
    write('[api] Traceback (most recent call last):\n[web] ready\n', 4);
    expect(texts).toEqual(['[web] ready']);
    write('[api]   File "a.py", line 1\n[api] KeyError: 1\n', 200);
    expect(texts).toHaveLength(2);
  });

  test.each(['[', 'time,message\n1,"open'])('%j leaves although it never ends', (text) => {
    const { texts, write } = live();
    write(`${text}\n`, 1100);
    expect(texts).toEqual(text.split('\n'));
  });

  test('half a line waits for its other half', () => {
    const { texts, write } = live();
    write('{"a":', 60_000);
    write('1}\n', 0);
    expect(texts).toEqual(['{"a":1}']);
  });
});

test.each(['error', 'ERROR'])('a logfmt %s keeps its fields before a stack trace', (level) => {
  const [line, trace] = [`level=${level} msg="card declined" order=A-1`, 'Error: no\n    at a (/a.js:1:2)'];
  expect(entriesOf(`${line}\n${trace}\n`)).toMatchObject([
    { message: 'card declined', fields: { order: 'A-1' } },
    { message: trace },
  ]);
});
