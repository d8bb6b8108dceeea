// How the common runtimes print an exception. Appenders group lines by it, and readers take a level from it.

export function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(`^(?:${patterns.map((pattern) => pattern.source).join('|')})`);
}

/** The line that names an exception. */
export const EXCEPTION = anyOf(
  /(?:Uncaught |Unhandled [Ee]xception[.:] )?(?:[\w$]{1,80}[.\\]){0,16}(?:[A-Z][\w$]{0,80})?(?:Error|Exception|Throwable)(?: \[\w+\]| \(\w+\))?(?::|$)/,
  /Exception in thread /,
  /(?:PHP )?(?:Fatal|Parse) error: /,
  /\S{1,300}:\d+:in [`'][^']*': .* \([A-Z][\w:]*\)$/,
);

export const PYTHON_TRACEBACK = anyOf(
  /(?: {2}\+ Exception Group )?Traceback \(most recent call last\):$/,
  / {2}File "[^"]+", line \d+/,
);
export const GO_PANIC = anyOf(/panic: /, /fatal error: /);
export const RUST_PANIC = /^thread '[^']*' (?:\(\d+\) )?panicked at /;

/** A line that can only be the inside of a stack trace. */
export const FRAME = anyOf(
  /\s+at \S.*(?:[)\]>]|:\d+|:line \d+)(?: \{|,)?$/,
  /\s+from \S+:\d+/,
  /\s+\.\.\. \d+ (?:more|common frames|levels|lines)/,
  /#\d+ (?:\{main\}|\[internal function\]|[^(]+\(\d+\): )/,
  /(?:PHP )?Stack trace:$|\[stacktrace\]$|stack backtrace:$/,
);
