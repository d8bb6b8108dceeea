// Recognises an exception, with or without its stack trace.
import { EXCEPTION, FRAME, GO_PANIC, PYTHON_TRACEBACK, RUST_PANIC } from '../../../lines/exception.ts';

const PYTHON_EXCEPTION = /^[A-Za-z_][\w.<>]*(?::|$)/;
const CARET = /^\s*\^+$/;

/** Whether the text starts as only an exception does. */
export function startsAsException(text: string): boolean {
  const end = text.indexOf('\n');
  const first = (end < 0 ? text : text.slice(0, end)).trimEnd();
  return (
    EXCEPTION.test(first) || GO_PANIC.test(first) || RUST_PANIC.test(first) || PYTHON_TRACEBACK.test(first)
  );
}

export function hasStack(text: string): boolean {
  if (!text.includes('\n')) return false;
  const lines = linesOf(text);
  return (
    nodeHeadline(lines) !== undefined || lines.some((line) => FRAME.test(line) || PYTHON_TRACEBACK.test(line))
  );
}

/** Python and Node name the exception late. It is repeated on top, as lists show only a first line. */
export function withHeadline(text: string): string {
  if (!text.includes('\n')) return text;
  const lines = linesOf(text);
  const isPython = PYTHON_TRACEBACK.test(lines[0] ?? '');
  const headline = isPython ? lines.findLast((line) => PYTHON_EXCEPTION.test(line)) : nodeHeadline(lines);
  return headline ? `${headline}\n${text}` : text;
}

function nodeHeadline(lines: string[]): string | undefined {
  if (!/:\d+$/.test(lines[0] ?? '') || !CARET.test(lines[2] ?? '')) return undefined;
  return lines.slice(3).find((line) => line !== '');
}

function linesOf(text: string): string[] {
  return text.split('\n').map((line) => line.trimEnd());
}
