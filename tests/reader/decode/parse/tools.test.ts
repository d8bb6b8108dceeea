// Short failures in the forms that development tools print. Each is one entry, whatever comes before and after it.
import { describe, expect, test } from 'vitest';
import { entriesOf } from '../../../support/entries.ts';

const PYTHON = 'Traceback (most recent call last):\n  File "a.py", line 1, in b\n';
const NEST = '[Nest] 7  - 03/04/2026, 5:06:07 AM   ERROR [ExceptionHandler] ';
const PG = '2026-03-04 05:06:07.250 UTC [71] ';

// The tool, its output, how the message starts, and the level unless that is error.
const FAILURES = [
  [
    'gcc',
    "a.c: In function 'main':\na.c:4:3: error: no\n    4 |   x;\n      |   ^\na.c:4:3: note: once",
    'a.c:4:3: error',
  ],
  [
    'gcc',
    "a.c: In function 'main':\na.c:3:7: warning: unused\n    3 |   int a;\n      |       ^",
    'a.c:3:7',
    'warn',
  ],
  ['ld', "/usr/bin/ld: a.o: in function `main':\na.c:(.text+0xa): undefined reference to `g'", 'a.c:(.text'],
  ['ld', "/usr/bin/ld: /src/a.c:3: undefined reference to `g'", '/usr/bin/ld'],
  ['ld', '/usr/bin/ld: cannot find -lshop: No such file or directory', '/usr/bin/ld'],
  [
    'Python',
    `  + Exception Group Traceback (most recent call last):\n  |   File "a.py", line 1, in b\n  | ExceptionGroup: many (1 sub-exception)\n  +-+---------------- 1 ----------------\n    | ValueError: a\n    +${'-'.repeat(36)}`,
    'ExceptionGroup: many',
  ],
  ['javac', 'A.java:1: error: no symbol\nint x = y;\n        ^\n  symbol: y', 'A.java:1'],
  [
    'cargo',
    'error[E0308]: mismatch\n --> a.rs:2:5\n  |\n2 | x\n  | ^\nhelp: try\n  |\n  = note: so',
    'error[E0308]: mismatch',
  ],
  ['cargo', 'warning: unused key', 'unused key', 'warn'],
  ['cargo', 'error: no manifest\n\nCaused by:\n  a\n\nCaused by:\n  b', 'no manifest'],
  ['go', './a.go:3:20: undefined: totl', './a.go:3:20'],
  ['go test', '--- FAIL: TestSum (0.00s)\n    a_test.go:9: got 1', '--- FAIL'],
  [
    'net/http',
    '2026/03/04 05:06:07 http: panic serving x: no\ngoroutine 7 [running]:\nmain.a(0x1)\n\t/a.go:5 +0x1d',
    'http: panic',
  ],
  ['tsc', "a.ts(1,7): error TS2322: no\n  Types differ.\n    Type 'a' is not 'b'.", 'a.ts(1,7)'],
  ['tsc --pretty', 'a.ts:1:7 - error TS2322: no\n  Types differ.\n\n1 const a = 1;\n        ~', 'a.ts:1:7'],
  [
    'esbuild',
    '✘ [ERROR] No "a"\n\n    a.js:1:7:\n      1 │ import "a"\n        ╵        ~~~\n\n  Mark it as external.',
    'No "a"',
  ],
  ['vite', 'error during build:\nRollupError: no\n    at a (/a.js:1:2)', 'error during build'],
  [
    'Next.js',
    " ⨯ TypeError: no\n    at A (a.tsx:4:9)\n  3 |\n> 4 |   a.b\n    |   ^\n  5 | } {\n  digest: '1'\n}",
    ' ⨯ TypeError',
  ],
  [
    'Next.js',
    " ⨯ ./a.tsx:1:1\nModule not found: Can't resolve 'b'\n> 1 | import 'b'\n    | ^",
    'Module not found',
  ],
  [
    'Next.js',
    "⨯ ./app/a.js:2:1\nError: Expected '>'\n  1 | <p\n> 2 |\n    | ^\n\nParsing ecmascript source code failed",
    'Error: Expected',
  ],
  [
    'Next.js',
    './app/a.js:1:1\nError: Module not found: b\n> 1 | b\n    | ^\n\nImport trace:\n  Server Component:\n    ./app/a.js\n\n\nhttps://nextjs.org/docs/messages/b',
    'Error: Module not found',
  ],
  [
    'Next.js',
    '⨯ ./app/a.js\nError: wrong format\nThe package says one format, and the file is written in another.',
    'Error: wrong format',
  ],
  ['Next.js', '⚠ ./app/a.js:1:1\nModule not found: b\n> 1 | b\n    | ^', 'Module not found', 'warn'],
  [
    'Nest',
    `${NEST}AException [Error]: no\n\nTry:\n- this\n    at a (/a.js:1:2) {\n  type: 'A'\n}`,
    '[ExceptionHandler]',
  ],
  ['Nest', `${NEST}no\nError: no\n\nTry this\n    at a (/a.js:1:2)`, '[ExceptionHandler] no'],
  [
    'Vitest',
    ' FAIL  a.test.js > adds\nAssertionError: no\n\n- 1\n+ 2\n\n ❯ a.test.js:1:9\n      1| a\n       | ^',
    ' FAIL',
  ],
  ['npm', 'npm error code 1\nnpm error\nnpm error path /a', 'code 1'],
  [
    'pytest',
    '____ test_a ____\n\n    def test_a():\n>       b()\nE       KeyError: 1\n\ntest_a.py:2: KeyError',
    'KeyError: 1',
  ],
  ['Django', `Internal Server Error: /a/\n${PYTHON}KeyError: 1`, 'Internal Server Error'],
  ['uvicorn', `ERROR:    Exception in ASGI application\n${PYTHON}KeyError: 1`, 'Exception in ASGI'],
  [
    'pydantic',
    `${PYTHON}ValidationError: 2 errors\na.0\n  Field required\nb\n  Field required`,
    'ValidationError',
  ],
  [
    'SQLAlchemy',
    `${PYTHON}a.DataError: no\n[SQL: select 1]\n(Background on this error at: b)`,
    'a.DataError',
  ],
  [
    'Rails',
    "NoMethodError (undefined method `a' for nil\n\n  nil.a\n     ^^):\n  \napp/a.rb:3:in `b'",
    'NoMethodError',
  ],
  ['Rails', "ActiveRecord::RecordNotFound (no cart):\n\nrack (3.0) lib/a.rb:3:in 'A#b'", 'ActiveRecord'],
  [
    'PostgreSQL',
    `${PG}ERROR:  no column\n${PG}HINT:  Look.\n${PG}STATEMENT:  select a\n\tfrom b`,
    'no column',
  ],
];

test('a list of files is no failure of Next.js', () => {
  const entries = entriesOf(
    './app/a.js\n./app/b.tsx:1:2\nThese two files have changed since the last time that you looked.',
  );
  expect(entries.map(({ level }) => level)).toEqual(['info', 'info', 'info']);
});

const FORMS = {
  plain: (line) => line,
  coloured: (line) => `\x1b[31m\x1b[K${line}\x1b[m\x1b[K`,
  'behind a prefix': (line) => `\x1b[36m[api]\x1b[39m ${line}`,
};

describe.each(Object.entries(FORMS))('%s', (_form, write) => {
  test.each(FAILURES)('%s: %j', (_tool, failure, start, level = 'error') => {
    for (const other of ['done', '   Compiling shop v0.1.0', ' GET /a 200 in 3ms']) {
      const entries = entriesOf([other, failure, other].join('\n').split('\n').map(write).join('\n'));
      expect(entries.map((entry) => entry.level)).toEqual(['info', level, 'info']);
      expect(entries[1].message.slice(0, start.length)).toBe(start);
    }
  });

  test.each(FAILURES.filter(([tool]) => tool !== 'npm'))('twice, %s: %j', (_tool, failure) => {
    expect(entriesOf(`${failure}\n${failure}`.split('\n').map(write).join('\n'))).toHaveLength(2);
  });
});
