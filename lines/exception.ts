// How the common runtimes, compilers and test runners print a failure. Appenders group lines by it, and readers
// take a level from it.

export function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(`^(?:${patterns.map((pattern) => pattern.source).join('|')})`);
}

/** The line that names an exception. */
export const EXCEPTION = anyOf(
  /(?:Uncaught |Unhandled [Ee]xception[.:] )?(?:[\w$]{1,80}[.\\]){0,16}(?:[A-Z][\w$]{0,80})?(?:Error|Exception|Throwable)(?: \[\w+\]| \(\w+\))?(?::|$)/,
  /Exception in thread /,
  /(?:PHP )?(?:Fatal|Parse) error: /,
  /\S{1,300}:\d+:in [`'][^']*': .* \([A-Z][\w:]*\)$/,
  // Rails, then Next.js
  /[A-Z]\w{1,80}(?:(?:::[A-Z]\w{0,80}){1,6}|Error) \((?:.*\):$|undefined )/,
  / ?⨯ /,
);

export const PYTHON_TRACEBACK = anyOf(
  /(?: {2}\+ Exception Group )?Traceback \(most recent call last\):$/,
  / {2}File "[^"]+", line \d+/,
);
/** Node's place for an error in source that has no file, as that of JSON.parse, eval and vm. */
export const NODE_UNNAMED_SOURCE = /^(?:<anonymous_script>|undefined|evalmachine\.<anonymous>):\d+$/;
export const GO_PANIC = anyOf(/panic: /, /fatal error: /);
export const GO_FRAME = /^\t\S+\.(?:go|s):\d+(?: \+0x\w+)?$/;
export const RUST_PANIC = /^thread '[^']*' (?:\(\d+\) )?panicked at /;

/** A line that can only be the inside of a stack trace. */
export const FRAME = anyOf(
  // After "at", prose has a time, a server's address, or words and a remark.
  /\s+at (?!.*(?<= )\d\d?:\d\d(?::\d\d)?\)?$|\d|(?:https?:\/\/[^/]*|localhost:\d+)$|[\w ]+ \((?!native\)|index \d)[^:<]*\)$)\S.*(?:[)\]>]|:\d+|:line \d+)(?: \{|,)?$/,
  /\s+from (?!\d)\S+:\d+/,
  /\s+\.\.\. \d+ (?:more|common frames|levels|lines)/,
  /#\d+ (?:\{main\}|\[internal function\]|[^(]+\(\d+\): )/,
  /(?:PHP )?Stack trace:$|\[stacktrace\]$|[Ss]tack backtrace:$/,
  // Ruby, then Vitest
  /\t?(?:[\w-]{1,80} \([\w.]{1,40}\) )?[^\s:]{1,300}:\d+:in [`'][^']*'$/,
  / ❯ (?:\S+ )?[^\s:]+:\d+:\d+$/,
  GO_FRAME,
);

const FILE = String.raw`(?:[A-Z]:)?[^\s:(]{1,300}`;
const PLACE = String.raw`(?::\d+(?::\d+)?(?::| -)|\(\d+(?:,\d+){0,3}\) ?:)`;
const diagnostic = (words: string): RegExp =>
  new RegExp(String.raw`^(?:${FILE}(?:${PLACE}|:) )?(?:${words})(?: [A-Z]{1,8}\d{1,6}|\[[\w:-]{1,60}\])?: `);

/** As gcc, clang, javac, tsc, rustc and most commands write them. */
export const COMPILER_NOTE = diagnostic('note|help');
export const COMPILER_WARNING = anyOf(
  diagnostic('warning'),
  /▲ \[WARNING\] | ?⚠\ufe0f? /,
  /(?:[\d:]{7,8}(?: [AP]M)? )?\[vite\] (?:\(\w+\) )?warning: /,
);
export const COMPILER_ERROR = anyOf(
  diagnostic('(?:fatal )?error'),
  /[✘X] \[ERROR\] /,
  /(?:[\d:]{7,8}(?: [AP]M)? )?\[vite\] (?:\(\w+\) )?(?:Internal server|Pre-transform|http proxy|ws proxy) error/,
  /error (?:during build|when starting dev server):$/,
  /Module not found: /,
  /[^\s:]{1,300}\.go:\d+:\d+: /,
  // The GNU linker
  /(?:\S{0,200}\bld(?:\.\w+)?: )?\S{1,300}:(?:\d+|\([^\s)]{1,300}\)): (?:undefined reference to|multiple definition of) /,
  /\S{0,200}\bld(?:\.\w+)?: cannot (?:find|open) /,
  /--- FAIL: /,
  /g?make(?:\[\d+\])?: \*\*\* /,
);
/** gcc and its linker name the function before their diagnostic. */
export const COMPILER_CONTEXT = anyOf(
  /[^\s:]{1,300}\.\w{1,3}: (?:In|At) .*:$/,
  /In file included from /,
  /\S{0,200}\bld(?:\.\w+)?: \S{1,300}: in function .*:$/,
);

/** Next.js names the file on a line of its own, and marks only the first of several. */
export const NEXT_PLACE = /^(?: ?[⨯⚠] )?\.\/\S{1,300}\.(?:[cm]?[jt]sx?|s?css|mdx)(?::\d+:\d+)?$/;
export const NEXT_PROBLEM = /^(?:Error|Warning|Module not found|Type error|Syntax error):/;

/** Vitest's and Jest's heading of a failed test. */
export const FAILED_TEST = anyOf(/ FAIL {2}\S+ (?:>|\[|.* >) /, / {2}● (?!Console$)\S.* › /);
export const PYTEST_HEADING = /^_{2,200} (?:[Tt]est|ERROR )\S.* _{2,200}$/;
