// The shapes of text that span several lines and make one record, each as a small state machine.
import {
  anyOf,
  COMPILER_CONTEXT,
  COMPILER_ERROR,
  COMPILER_NOTE,
  COMPILER_WARNING,
  EXCEPTION,
  FAILED_TEST,
  FRAME,
  GO_FRAME,
  NEXT_PLACE,
  NEXT_PROBLEM,
  PYTHON_TRACEBACK,
} from './exception.ts';

// How long a block waits for its next line.
export const LONE_MS = 2;
const LIKELY_MS = 150;
export const CERTAIN_MS = 1000;

/** The next state, or `maybe` to stay in this one with a line that belongs to the block only if a later one does. */
export type Step = StateName | 'maybe';

export type StateName =
  | 'line'
  | 'warned'
  | 'failure'
  | 'failureGap'
  | 'failureException'
  | 'postgres'
  | 'exception'
  | 'trace'
  | 'traceGap'
  | 'causes'
  | 'reported'
  | 'reportedGap'
  | 'compilerContext'
  | 'diagnostic'
  | 'nextPlace'
  | 'next'
  | 'nextGap'
  | 'failedTest'
  | 'pytest'
  | 'npm'
  | 'nodeSource'
  | 'nodeCaret'
  | 'python'
  | 'pythonEnd'
  | 'pythonName'
  | 'pythonGap'
  | 'go'
  | 'goCall'
  | 'rustMessage'
  | 'rust'
  | 'brackets'
  | 'pem'
  | 'warning'
  | 'heading'
  | 'details'
  | 'javaHeading'
  | 'closed';

/** The first rule that matches a line decides. Without a step, or with no such rule, the block ends before it. */
type Rule = [RegExp, Step?];

interface State {
  /** Absent where the lines that lead here belong to the block only if a later one does. */
  waitMs?: number;
  rules: Rule[];
}

const ANY = /^/;
const BLANK = /^\s*$/;
const INDENTED = /^\s+\S/;
/** One space is a margin, as before the lines of Next.js. */
const SET_IN = /^(?:\t| {2})\s*\S/;
/** Indented, and yet no continuation: a log line, a request, a sign of progress, or a status of Cargo. */
const INDENTED_ENTRY = anyOf(
  / +\[?(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d/,
  / +(?:TRACE|DEBUG|INFO|WARN|ERROR) /,
  / {1,3}(?:(?:GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS) \/|[✓✔○⚠⨯▲➜•] |VITE v)/,
  / {1,9}[A-Z][a-z-]{2,10}(?<=^.{12}) /,
);
/** Lines of source beside their numbers, and what points into them. */
const CODE_FRAME = anyOf(/(?=[ >\d])[ >]{0,12}\d{0,7} {0,8}[|│╵]/, /\s*[~^]+$/, / *[╭╰,`][─-]/);
export const NPM_ERROR = /^npm (?:error|ERR!)(?: |$)/;
const RUST_CAUSES = /^Caused by:$/;
const GO_CALL = /^(?:[\w./-]{1,200}\.[\w.()*[\]-]{1,200}|[^\s(]+\(.*\))$/;
export const POSTGRES_HEADER = String.raw`\d\d\d\d-\d\d-\d\d [\d:.]+ (?:[A-Z]{2,5}|[+-]\d+)[ :].{0,120}?\b`;
const POSTGRES_DETAIL = new RegExp(`^(?:${POSTGRES_HEADER})?(?:DETAIL|HINT|QUERY|CONTEXT|STATEMENT): {2}`);
export const DIAGNOSTIC = anyOf(COMPILER_ERROR, COMPILER_WARNING);
const CAUSE = anyOf(
  /Caused by:/,
  / ?---> /,
  /--- End of /,
  /Next \S+: /,
  /\[previous exception\] /,
  /PHP +\d+\. /,
);
const QUALIFIED_EXCEPTION = /^(?:[\w$]{1,80}\.){1,16}[\w$]{0,80}(?:Exception|Error|Throwable)\b/;
const NEW_ENTRY = /^(?:\[|\{"|\d{2,4}[-/:]|[A-Z]{4,}\b|\w+=)|Error\b|Exception\b|^Traceback|panic/;
export const GOROUTINE = /^goroutine \d+ .*\]:$/;

const UNDER_ANY_LINE: Rule[] = [
  [FRAME, 'trace'],
  [GO_CALL, 'goCall'],
];
// A logger prints the exception under the line that reports it.
const UNDER_REPORT: Rule[] = [
  [PYTHON_TRACEBACK, 'python'],
  [QUALIFIED_EXCEPTION, 'exception'],
  [/^\[previous exception\]/, 'trace'],
  [GOROUTINE, 'go'],
  [BLANK, 'failureGap'],
  ...UNDER_ANY_LINE,
];
const UNDER_EXCEPTION: Rule[] = [
  [FRAME, 'trace'],
  [RUST_CAUSES, 'causes'],
  [CAUSE, 'exception'],
  [/^>? {1,6}\d{1,7} \|/, 'trace'],
  [NEW_ENTRY],
  [INDENTED_ENTRY],
  [/^Module not found: /, 'exception'],
  [DIAGNOSTIC],
  [NEXT_PLACE],
  [ANY, 'maybe'],
];
const IN_TRACE: Rule[] = [
  [FRAME, 'trace'],
  [RUST_CAUSES, 'causes'],
  [CAUSE, 'exception'],
  [BLANK, 'traceGap'],
  [/^ {2}File "|^\s+\{"/],
  [INDENTED_ENTRY],
  [CODE_FRAME, 'trace'],
  [/^"?\}[ [\]]*$|^Emitted '/, 'trace'],
  [/^Node\.js v\d/, 'closed'],
];
const IN_DIAGNOSTIC: Rule[] = [
  [INDENTED_ENTRY],
  [RUST_CAUSES, 'causes'],
  [FRAME, 'trace'],
  [CODE_FRAME, 'diagnostic'],
  [COMPILER_NOTE, 'diagnostic'],
  [/^ +(?:--> |\S+:\d+:\d+:$)|^\.\.\.$/, 'diagnostic'],
];
/** A line of source, which only the marks under it tell from other text. */
const BEFORE_MARKS: Rule[] = [[DIAGNOSTIC], [NEW_ENTRY], [ANY, 'reportedGap']];
const IN_NEXT_PROBLEM: Rule[] = [
  [INDENTED_ENTRY],
  [CODE_FRAME, 'next'],
  [/^(?:Import traces?\b.*:|Parsing .* failed|https:\/\/nextjs\.org\/docs\/\S+)$/, 'next'],
  [SET_IN, 'next'],
  [BLANK, 'nextGap'],
];
const PYTHON_CHAIN = /^(?:During handling of the|The) above exception/;

export const STATES: Record<StateName, State> = {
  line: { waitMs: LONE_MS, rules: UNDER_ANY_LINE },
  warned: { waitMs: LONE_MS, rules: UNDER_REPORT },
  failure: { waitMs: LONE_MS, rules: [...UNDER_REPORT, [EXCEPTION, 'failureException']] },
  failureGap: {
    rules: [
      [QUALIFIED_EXCEPTION, 'exception'],
      [BLANK, 'maybe'],
    ],
  },
  failureException: { rules: UNDER_EXCEPTION },
  postgres: {
    waitMs: LONE_MS,
    rules: [
      [/^\t/, 'postgres'],
      [POSTGRES_DETAIL, 'postgres'],
    ],
  },
  // Its message may have several lines before the first frame.
  exception: { waitMs: LIKELY_MS, rules: UNDER_EXCEPTION },
  trace: { waitMs: LIKELY_MS, rules: [...IN_TRACE, [SET_IN, 'trace']] },
  traceGap: { rules: [...IN_TRACE, [SET_IN, 'maybe']] },
  causes: {
    waitMs: LIKELY_MS,
    rules: [
      [INDENTED_ENTRY],
      [RUST_CAUSES, 'causes'],
      [FRAME, 'trace'],
      [SET_IN, 'causes'],
      [BLANK, 'maybe'],
    ],
  },
  // The first line of a compiler's diagnostic, which is often its only one.
  reported: {
    waitMs: LONE_MS,
    rules: [
      ...IN_DIAGNOSTIC,
      [SET_IN, 'diagnostic'],
      [PYTHON_TRACEBACK, 'python'],
      [EXCEPTION, 'failureException'],
      ...BEFORE_MARKS,
    ],
  },
  reportedGap: { rules: [...IN_DIAGNOSTIC, [/^\s*$|^\d+ /, 'maybe']] },
  compilerContext: {
    waitMs: LIKELY_MS,
    rules: [
      [DIAGNOSTIC, 'reported'],
      [COMPILER_CONTEXT, 'compilerContext'],
      [/^ +(?:inlined )?from /, 'compilerContext'],
    ],
  },
  diagnostic: {
    waitMs: LIKELY_MS,
    rules: [
      ...IN_DIAGNOSTIC,
      [PYTHON_TRACEBACK],
      [SET_IN, 'diagnostic'],
      [BLANK, 'maybe'],
      [/^\d+ /, 'reportedGap'],
    ],
  },
  nextPlace: { waitMs: LONE_MS, rules: [[NEXT_PROBLEM, 'next'], ...UNDER_ANY_LINE] },
  // Whole sentences may explain it, up to a blank line.
  next: {
    waitMs: LIKELY_MS,
    rules: [...IN_NEXT_PROBLEM, [NEXT_PROBLEM], [/^[A-Z][a-z]+ .{40,}\.$/, 'next']],
  },
  nextGap: { rules: IN_NEXT_PROBLEM },
  failedTest: {
    waitMs: LIKELY_MS,
    rules: [[FRAME, 'trace'], [FAILED_TEST], [/^⎯|^Tests?\b/], [ANY, 'maybe']],
  },
  npm: { waitMs: LIKELY_MS, rules: [[NPM_ERROR, 'npm']] },
  pytest: {
    waitMs: LIKELY_MS,
    rules: [[/^E {2}|^E$|^\S+:\d+:(?: |$)/, 'pytest'], [/^(?:__|==|!!|--)/], [ANY, 'maybe']],
  },
  // Node starts an uncaught error with its place, its line of source and a caret.
  nodeSource: {
    waitMs: LIKELY_MS,
    rules: [
      [/^\s*\^+$/, 'nodeCaret'],
      [EXCEPTION, 'exception'],
      [ANY, 'maybe'],
    ],
  },
  nodeCaret: {
    waitMs: LIKELY_MS,
    rules: [
      [BLANK, 'maybe'],
      [ANY, 'exception'],
    ],
  },
  python: {
    waitMs: CERTAIN_MS,
    rules: [
      [PYTHON_TRACEBACK, 'python'],
      [/^ {4}\+-{36}$/, 'pythonEnd'],
      [BLANK, 'maybe'],
      [INDENTED, 'python'],
      [/^[A-Za-z_][\w.<>]*(?::|$)/, 'pythonEnd'],
    ],
  },
  // The message may go on, as those of pydantic, SQLAlchemy and psycopg do.
  pythonEnd: {
    waitMs: LIKELY_MS,
    rules: [
      [PYTHON_CHAIN, 'python'],
      [PYTHON_TRACEBACK],
      [INDENTED_ENTRY],
      [SET_IN, 'pythonEnd'],
      [/^(?:\[(?:SQL|parameters): |\(Background on |LINE \d+: |DETAIL: |HINT: )/, 'pythonEnd'],
      [NEW_ENTRY],
      [/^[\w.[\]-]+$/, 'pythonName'],
      [ANY, 'pythonGap'],
    ],
  },
  pythonName: {
    rules: [[PYTHON_TRACEBACK], [INDENTED_ENTRY], [SET_IN, 'pythonEnd'], [BLANK, 'pythonGap']],
  },
  pythonGap: { rules: [[PYTHON_CHAIN, 'python'], [NEW_ENTRY], [ANY, 'maybe']] },
  go: {
    waitMs: LIKELY_MS,
    rules: [
      [GOROUTINE, 'go'],
      [/^\t|^\[signal |^created by |^runtime stack:$/, 'go'],
      [/^exit status \d+$/, 'closed'],
      [BLANK, 'maybe'],
      [GO_CALL, 'maybe'],
    ],
  },
  goCall: { rules: [[GO_FRAME, 'go']] },
  rustMessage: { waitMs: CERTAIN_MS, rules: [[ANY, 'rust']] },
  rust: {
    waitMs: LIKELY_MS,
    rules: [
      [/^note: /, 'closed'],
      [FRAME, 'rust'],
      [INDENTED_ENTRY],
      [INDENTED, 'rust'],
      [NEW_ENTRY],
      [ANY, 'maybe'],
    ],
  },
  brackets: {
    waitMs: CERTAIN_MS,
    rules: [
      [INDENTED, 'brackets'],
      [BLANK, 'maybe'],
      [/^(?:[\]})].*)?[[{(]$/, 'brackets'],
      [/^[\]})]/, 'closed'],
    ],
  },
  pem: {
    waitMs: CERTAIN_MS,
    rules: [
      [/^\s*-----END /, 'closed'],
      [/^\s*(?:[\w+/=]*|(?:Proc-Type|DEK-Info|Version|Comment): .*)$/, 'pem'],
    ],
  },
  warning: {
    waitMs: LONE_MS,
    rules: [
      [/^ {2}\S|^\(Use `/, 'closed'],
      [FRAME, 'trace'],
    ],
  },
  heading: { waitMs: LIKELY_MS, rules: [[/^ {6}/, 'details']] },
  details: { waitMs: LONE_MS, rules: [[/^ {4}/, 'details']] },
  javaHeading: { waitMs: LIKELY_MS, rules: [[/^[A-Z]{4,7}: /, 'failure']] },
  closed: { waitMs: 0, rules: [] },
};

// Most lines continue nothing, which one search tells sooner than many.
const ANY_CONTINUATION = anyOf(...UNDER_ANY_LINE.map(([pattern]) => pattern));
/** The usual starts of a log line, which few patterns need to be tried on. */
export const DATED_OR_PAIR = /^(?:\d\d\d\d-\d\d-\d\d[T ]|[a-z]+=)/;

export function step(state: StateName, line: string): Step | undefined {
  const isLone = state === 'line' || state === 'warned' || state === 'failure';
  if (isLone && DATED_OR_PAIR.test(line)) return undefined;
  if (state === 'line' && !ANY_CONTINUATION.test(line)) return undefined;
  for (const [pattern, next] of STATES[state].rules) if (pattern.test(line)) return next;
  return undefined;
}
