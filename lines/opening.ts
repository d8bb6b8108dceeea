// Tells from a first line which shape of multiline.ts it may start.
import {
  anyOf,
  COMPILER_CONTEXT,
  EXCEPTION,
  FAILED_TEST,
  FRAME,
  GO_PANIC,
  NEXT_PLACE,
  NODE_UNNAMED_SOURCE,
  PYTEST_HEADING,
  PYTHON_TRACEBACK,
  RUST_PANIC,
} from './exception.ts';
import {
  DATED_OR_PAIR,
  DIAGNOSTIC,
  GOROUTINE,
  NPM_ERROR,
  POSTGRES_HEADER,
  type StateName,
} from './multiline.ts';

const POSTGRES_ENTRY = new RegExp(
  `^${POSTGRES_HEADER}(?:LOG|NOTICE|WARNING|ERROR|FATAL|PANIC|STATEMENT): {2}\\S`,
);
const DOTNET_HEADING = /^(?:\d\S* ){0,2}(?:trce|dbug|info|warn|fail|crit): \S+\[\d+\]$/;

/** The state in which a first line leaves its block. */
const OPENINGS: [RegExp, StateName][] = [
  [PYTHON_TRACEBACK, 'python'],
  [/^Exception (?:in thread [^"].*:$|ignored )/, 'python'],
  [NEXT_PLACE, 'nextPlace'],
  [EXCEPTION, 'exception'],
  [FAILED_TEST, 'failedTest'],
  [PYTEST_HEADING, 'pytest'],
  [FRAME, 'trace'],
  [/^(?:file:\/\/|node:|\/|[A-Z]:\\|\[eval\]|\[stdin\])[^:]*(?::[^:]+)?:\d+$/, 'nodeSource'],
  [NODE_UNNAMED_SOURCE, 'nodeSource'],
  [GO_PANIC, 'go'],
  [GOROUTINE, 'go'],
  [new RegExp(`${RUST_PANIC.source}.*:$`), 'rustMessage'],
  [RUST_PANIC, 'rust'],
  [DIAGNOSTIC, 'reported'],
  [COMPILER_CONTEXT, 'compilerContext'],
  [NPM_ERROR, 'npm'],
  [POSTGRES_ENTRY, 'postgres'],
  [/^(?:Array|\S+ Object)$/, 'brackets'],
  // Python adds its line of source to a warning, and Node a hint
  [/^(?:\S+:\d+:|\(node:\d+\)) (?:\[\w+\] )?\w*Warning: /, 'warning'],
  // .NET's console logger, pino-pretty, and java.util.logging
  [DOTNET_HEADING, 'heading'],
  [/^\[[\d:. +-]+\] [A-Z]+ \(/, 'details'],
  [/^[A-Z][a-z]{2} \d\d, \d{4} [\d:]+\s[AP]M \S+(?: \S+)?$/, 'javaHeading'],
  [/^Internal Server Error: /, 'failure'],
];
const OPEN_BRACKET = /(?:^|[\s:=(])[[{]$/;
const PEM_START = /-----BEGIN [A-Z ]{1,40}-----$/;
/** A line under which a logger may print an exception has one of these in its header. */
const REPORT =
  /\b(?:ERR(?:OR?)?|SEVERE|FATAL|CRITICAL|D?PANIC|WARN(?:ING)?|panic serving)\b|[\t[](?:error|fatal)\b/;
const PAIR = /^[a-z]+=/;
const MAX_HEADER_LENGTH = 130;
/** Nest and others print an exception, whose message may have several lines, right after their header. */
const LOGGED_EXCEPTION = /\bERROR (?:\[\w{1,80}\] )?\w{0,80}(?:Error|Exception)(?: \[\w+\])?: /;

// Most lines open nothing, which one search tells sooner than many.
const ANY_OPENING = anyOf(...OPENINGS.map(([pattern]) => pattern));
/** Only a few openings start with a word in lower case. */
const PLAIN_WORDS = /^(?!(?:error|fatal|warning|goroutine|thread|npm) )[a-z]+ \w+ /;
const OPENING_AFTER_DATE = anyOf(POSTGRES_ENTRY, DOTNET_HEADING);

export function opening(line: string): StateName {
  const mayOpen =
    !PLAIN_WORDS.test(line) && (DATED_OR_PAIR.test(line) ? OPENING_AFTER_DATE : ANY_OPENING).test(line);
  const shape = mayOpen && OPENINGS.find(([pattern]) => pattern.test(line))?.[1];
  if (shape) return shape;
  const last = line[line.length - 1];
  if ((last === '[' || last === '{') && OPEN_BRACKET.test(line)) return 'brackets';
  if (last === '-' && PEM_START.test(line)) return 'pem';
  const head = line.length > MAX_HEADER_LENGTH ? line.slice(0, MAX_HEADER_LENGTH) : line;
  const report = REPORT.exec(head)?.[0];
  // A logfmt line would lose its fields to the lines joined to it.
  if (report === undefined || PAIR.test(line)) return 'line';
  if (report.startsWith('WARN')) return 'warned';
  return LOGGED_EXCEPTION.test(line.slice(0, 3 * MAX_HEADER_LENGTH)) ? 'exception' : 'failure';
}
