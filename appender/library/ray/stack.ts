// Reads V8's stack traces as Ray frames. Going by their text lets source maps apply, where the program has them on.
import { readFileSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const FRAME = /^\s+at (?:async )?(?:(.*?) \()?(.+?):(\d+):\d+\)?$/;
const SNIPPET_LINES = 5;
const SNIPPET_LINE_CHARS = 300;
const MAX_SOURCE_BYTES = 1024 * 1024;

export interface Frame {
  file_name: string;
  line_number: number;
  class: string | null;
  method: string;
  vendor_frame: boolean;
  snippet?: { line_number: number; text: string }[];
}

/** A function of our API. The frames that matter start with its caller. */
export type Boundary = (...args: never[]) => unknown;

export function framesAbove(boundary: Boundary, limit: number): Frame[] {
  const holder: { stack?: unknown } = {};
  const usual = Error.stackTraceLimit;
  // Reflect does not throw where the intrinsics are frozen.
  Reflect.set(Error, 'stackTraceLimit', limit);
  Error.captureStackTrace(holder, boundary);
  Reflect.set(Error, 'stackTraceLimit', usual);
  return framesOf(holder.stack);
}

export function framesOf(stack: unknown): Frame[] {
  return (typeof stack === 'string' ? stack.split('\n') : []).flatMap((line) => {
    const [, name = '', place, lineNumber] = FRAME.exec(line) ?? [];
    if (!place) return [];
    const dot = name.lastIndexOf('.');
    return {
      file_name: place.startsWith('file:///') ? fileURLToPath(place) : place,
      line_number: Number(lineNumber),
      class: dot > 0 ? name.slice(0, dot) : null,
      method: name.slice(dot + 1),
      vendor_frame: /^node:|[\\/]node_modules[\\/]/.test(place),
    };
  });
}

/** An error's message can imitate a frame, so only files that are plainly source code are read. */
export function withSnippet(frame: Frame): Frame {
  try {
    const { file_name: file, line_number: line } = frame;
    if (frame.vendor_frame || !/\.[cm]?[jt]sx?$/.test(file) || statSync(file).size > MAX_SOURCE_BYTES)
      return frame;
    const start = Math.max(0, line - 1 - SNIPPET_LINES);
    const lines = readFileSync(file, 'utf8')
      .split(/\r?\n/)
      .slice(start, line + SNIPPET_LINES);
    const snippet = lines.map((text, index) => ({
      line_number: start + index + 1,
      text: text.slice(0, SNIPPET_LINE_CHARS),
    }));
    return { ...frame, snippet };
  } catch {
    return frame;
  }
}
