// The shapes of text that span several lines and make one record, each as a small state machine.
import { anyOf, EXCEPTION, FRAME, GO_PANIC, PYTHON_TRACEBACK, RUST_PANIC } from './exception.ts';

// How long a block waits for its next line.
const LONE_MS = 2;
const LIKELY_MS = 150;
const CERTAIN_MS = 1000;

/** The next state, or `maybe` for a line that belongs to the block only if a later one does. */
export type Step = StateName | 'maybe';

export type StateName =
  | 'line'
  | 'failure'
  | 'exception'
  | 'trace'
  | 'nodeSource'
  | 'nodeCaret'
  | 'python'
  | 'pythonEnd'
  | 'go'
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
  waitMs: number;
  rules: Rule[];
}

const ANY = /^/;
const BLANK = /^\s*$/;
const INDENTED = /^\s+\S/;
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
const GOROUTINE = /^goroutine \d+ .*\]:$/;

export const STATES: Record<StateName, State> = {
  line: { waitMs: LONE_MS, rules: [[FRAME, 'trace']] },
  // A logger prints the exception under the line that reports it.
  failure: {
    waitMs: LONE_MS,
    rules: [
      [FRAME, 'trace'],
      [PYTHON_TRACEBACK, 'python'],
      [QUALIFIED_EXCEPTION, 'exception'],
      [/^\[previous exception\]/, 'trace'],
    ],
  },
  // Its message may have several lines before the first frame.
  exception: {
    waitMs: LIKELY_MS,
    rules: [[FRAME, 'trace'], [CAUSE, 'exception'], [NEW_ENTRY], [ANY, 'maybe']],
  },
  trace: {
    waitMs: LIKELY_MS,
    rules: [
      [FRAME, 'trace'],
      [CAUSE, 'exception'],
      [BLANK, 'maybe'],
      [/^ {2}File "|^\s+\{"/],
      [INDENTED, 'trace'],
      [/^"?\}[ [\]]*$|^Emitted '/, 'trace'],
      [/^Node\.js v\d/, 'closed'],
    ],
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
  pythonEnd: {
    waitMs: LIKELY_MS,
    rules: [
      [BLANK, 'maybe'],
      [/^(?:During handling of the|The) above exception/, 'python'],
    ],
  },
  go: {
    waitMs: LIKELY_MS,
    rules: [
      [GOROUTINE, 'go'],
      [/^\t|^\[signal |^created by |^runtime stack:$/, 'go'],
      [/^exit status \d+$/, 'closed'],
      [/^$|^[^\s(]+\(.*\)$/, 'maybe'],
    ],
  },
  rustMessage: { waitMs: CERTAIN_MS, rules: [[ANY, 'rust']] },
  rust: {
    waitMs: LIKELY_MS,
    rules: [[/^note: /, 'closed'], [FRAME, 'rust'], [INDENTED, 'rust'], [NEW_ENTRY], [ANY, 'maybe']],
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

/** The state in which a first line leaves its block. */
const OPENINGS: [RegExp, StateName][] = [
  [PYTHON_TRACEBACK, 'python'],
  [/^Exception (?:in thread [^"].*:$|ignored )/, 'python'],
  [EXCEPTION, 'exception'],
  [FRAME, 'trace'],
  [/^(?:file:\/\/|node:|\/|[A-Z]:\\|\[eval\]|\[stdin\])[^:]*(?::[^:]+)?:\d+$/, 'nodeSource'],
  [GO_PANIC, 'go'],
  [GOROUTINE, 'go'],
  [new RegExp(`${RUST_PANIC.source}.*:$`), 'rustMessage'],
  [RUST_PANIC, 'rust'],
  [/^(?:Array|\S+ Object)$|(?:^|[\s:=(])[[{]$/, 'brackets'],
  [/-----BEGIN [A-Z ]{1,40}-----$/, 'pem'],
  // Python adds its line of source to a warning, and Node a hint
  [/^(?:\S+:\d+:|\(node:\d+\)) (?:\[\w+\] )?\w*Warning: /, 'warning'],
  // .NET's console logger, pino-pretty, and java.util.logging
  [/^(?:\S+ ){0,2}(?:trce|dbug|info|warn|fail|crit): \S+\[\d+\]$/, 'heading'],
  [/^\[[\d:. +-]+\] [A-Z]+ \(/, 'details'],
  [/^[A-Z][a-z]{2} \d\d, \d{4} [\d:]+\s[AP]M \S+(?: \S+)?$/, 'javaHeading'],
  [/^.{0,120}?\b(?:ERROR|ERR|SEVERE|FATAL|CRITICAL|WARN|WARNING)\b/, 'failure'],
];
/** Most lines open nothing, which one search tells sooner than many. */
const ANY_OPENING = new RegExp(OPENINGS.map(([pattern]) => pattern.source).join('|'));

export function opening(line: string): StateName {
  if (!ANY_OPENING.test(line)) return 'line';
  return OPENINGS.find(([pattern]) => pattern.test(line))?.[1] ?? 'line';
}

export function step(state: StateName, line: string): Step | undefined {
  return STATES[state].rules.find(([pattern]) => pattern.test(line))?.[1];
}

export function isLone(state: StateName): boolean {
  return STATES[state].waitMs <= LONE_MS;
}
