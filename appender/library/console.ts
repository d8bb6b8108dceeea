// Turns a page's console calls and uncaught errors into log lines.
import { type Fields, fieldsJson, logLine } from './log-line.ts';
import { isError, serialise } from './serialise.ts';

const LEVELS = {
  debug: 'debug',
  log: 'info',
  info: 'info',
  dir: 'info',
  table: 'info',
  trace: 'trace',
  warn: 'warn',
  error: 'error',
  assert: 'error',
} as const;

type Method = keyof typeof LEVELS;

/** The console goes on working as before. Gives a function that undoes it. */
export function watchConsole(onLine: (stream: string, line: string) => void): () => void {
  const stopping = new AbortController();
  let busy = false;
  const send = (stream: string, level: string, args: unknown[], place?: Fields): void => {
    // A getter or toJSON may itself log.
    if (busy || stopping.signal.aborted) return;
    busy = true;
    try {
      onLine(stream, lineOf(level, args, place));
    } catch {
      onLine(stream, logLine(level, '[Unreadable]', ''));
    } finally {
      busy = false;
    }
  };
  for (const method of Object.keys(LEVELS) as Method[]) {
    const original: (...args: never[]) => void = console[method];
    const wrapper = (...args: unknown[]): void => {
      Reflect.apply(original, console, args);
      if (method !== 'assert') send('console', LEVELS[method], args);
      else if (!args[0]) send('console', LEVELS[method], ['Assertion failed:', ...args.slice(1)]);
    };
    console[method] = wrapper;
    stopping.signal.addEventListener('abort', () => {
      if (console[method] === wrapper) Object.assign(console, { [method]: original });
    });
  }
  const { signal } = stopping;
  addEventListener(
    'error',
    ({ error, message, filename, lineno }) =>
      send('uncaught', 'error', error ? ['Uncaught', error] : [message], { file: filename, line: lineno }),
    { signal },
  );
  addEventListener(
    'unhandledrejection',
    ({ reason }) => send('uncaught', 'error', ['Uncaught (in promise)', reason]),
    { signal },
  );
  return () => stopping.abort();
}

/** A plain object at the end gives the fields. */
function lineOf(level: string, args: unknown[], place: Fields = {}): string {
  const rest = [...args];
  const words = typeof rest[0] === 'string' ? [substitute(rest.shift() as string, rest)] : [];
  const last = rest.at(-1);
  const fields = last?.constructor === Object ? (last as Fields) : {};
  if (fields === last && (words.length > 0 || rest.length > 1)) rest.pop();
  return logLine(level, [...words, ...rest.map(describe)].join(' '), fieldsJson(fields) + fieldsJson(place));
}

/** Takes from `values` what the format's placeholders use. */
function substitute(format: string, values: unknown[]): string {
  return format.replace(/%[sdifoOc]/g, (placeholder) => {
    if (values.length === 0) return placeholder;
    const value = values.shift();
    if (placeholder === '%c') return '';
    return /[di]/.test(placeholder) && typeof value === 'number' ? `${Math.trunc(value)}` : describe(value);
  });
}

function describe(value: unknown): string {
  if (isError(value)) {
    // Only Chromium starts a stack with the message.
    const heading = `${value.name}: ${value.message}`;
    return value.stack?.startsWith(value.name) ? value.stack : `${heading}\n${value.stack ?? ''}`.trimEnd();
  }
  if (typeof value !== 'object') return String(value);
  if (typeof Element !== 'undefined' && value instanceof Element)
    return (value.cloneNode() as Element).outerHTML;
  return serialise(value) ?? '';
}
