// Recognises an exception, with or without its stack trace, and the failures of compilers and test runners.
import {
  anyOf,
  COMPILER_CONTEXT,
  COMPILER_ERROR,
  COMPILER_WARNING,
  EXCEPTION,
  FAILED_TEST,
  FRAME,
  GO_PANIC,
  NEXT_PLACE,
  NEXT_PROBLEM,
  NODE_UNNAMED_SOURCE,
  PYTEST_HEADING,
  PYTHON_TRACEBACK,
  RUST_PANIC,
} from '../../../lines/exception.ts';
import type { Level } from '../entry.ts';

const NAMED_KIND = anyOf(EXCEPTION, GO_PANIC, RUST_PANIC, PYTHON_TRACEBACK, /error\[E\d+\]: /);
const FAILURE = anyOf(NAMED_KIND, COMPILER_ERROR, FAILED_TEST, /Internal Server Error: \//);
const ANY_SIGN = anyOf(FAILURE, COMPILER_WARNING);
const PYTHON_EXCEPTION = /^[A-Za-z_][\w.<>]*(?::|$)/;
/** What Python puts before each line of an exception group itself. */
const GROUP_MARGIN = /^ {2}\| /;
const PYTEST_ERROR = /^E {3}/;
const CARET = /^\s*\^+$/;

/** Whether the text starts with the kind or code of a failure, which is no header to be taken off. */
export function namesItsKind(text: string): boolean {
  return NAMED_KIND.test(firstLine(text));
}

/** The level that a message shows by its shape. */
export function failureLevel(text: string): Level | undefined {
  const first = firstLine(text);
  if (ANY_SIGN.test(first)) return FAILURE.test(first) ? 'error' : 'warn';
  if (!text.includes('\n')) return undefined;
  const lines = linesOf(text);
  const headline = headlineOf(lines);
  if (headline) return COMPILER_WARNING.test(headline) ? 'warn' : 'error';
  return lines.some((line) => FRAME.test(line) || PYTHON_TRACEBACK.test(line)) ? 'error' : undefined;
}

/** Python, Node, Next.js, gcc and pytest name the failure late. It is repeated on top, as lists show only a first line. */
export function withHeadline(text: string): string {
  const headline = text.includes('\n') ? headlineOf(linesOf(text)) : undefined;
  return headline ? `${headline}\n${text}` : text;
}

function headlineOf(lines: string[]): string | undefined {
  const [first = '', second = '', third = ''] = lines;
  if (PYTHON_TRACEBACK.test(first)) {
    const lastFrame = lines.findLastIndex((line) => PYTHON_TRACEBACK.test(line));
    return lines
      .slice(lastFrame + 1)
      .map((line) => line.replace(GROUP_MARGIN, ''))
      .find((line) => PYTHON_EXCEPTION.test(line));
  }
  if (COMPILER_CONTEXT.test(first))
    return lines.find((line) => COMPILER_ERROR.test(line) || COMPILER_WARNING.test(line));
  if (NEXT_PLACE.test(first) && NEXT_PROBLEM.test(second)) return second;
  if (PYTEST_HEADING.test(first))
    return lines
      .find((line) => PYTEST_ERROR.test(line))
      ?.slice(1)
      .trim();
  // Where the source ends too soon, Node has nothing to put a caret under.
  const isNodeSource = /:\d+$/.test(first) && (CARET.test(third) || NODE_UNNAMED_SOURCE.test(first));
  return isNodeSource ? lines.slice(3).find((line) => line !== '') : undefined;
}

function firstLine(text: string): string {
  const end = text.indexOf('\n');
  return (end < 0 ? text : text.slice(0, end)).trimEnd();
}

function linesOf(text: string): string[] {
  return text.split('\n').map((line) => line.trimEnd());
}
