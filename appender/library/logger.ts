// A structured logger that writes JSON lines to standard output, and knows nothing of connections.
import { type Fields, fieldsJson, type Loggable, logLine, merged, readArguments } from './log-line.ts';
import { writeOut } from './standard-output.ts';

export interface LoggerOptions {
  /** Added to every line. They are read once, when the logger is made. */
  defaultFields?: Fields;
}

export type TraceOptions = LoggerOptions;

/** A line as the logger writes it. OpenPull's names are here for code that was typed against them. */
export interface LogData {
  level?: 'trace' | 'debug' | 'info' | 'warning' | 'error';
  type?: LogData['level'];
  message: string;
  /** ISO 8601. */
  timestamp: string;
  trace_id?: string;
  span_id?: string;
  duration_ms?: number;
  traceId?: string;
  spanId?: string;
  [field: string]: unknown;
}

export type LogMethod<Result = void> = (message: Loggable, extra?: Fields | Error | string) => Result;

export interface Tracer {
  /** Logs a step, with the time since the step before as `duration_ms`. */
  span: LogMethod<Tracer>;
  /** Logs the end, with the whole trace's `duration_ms`. Only the first call counts. */
  finish(): void;
}

export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warning: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** Starts a trace and logs its first span. Its fields go on every span. */
  trace: LogMethod<Tracer>;
  /** Starts a trace and logs nothing. */
  startTrace(fields?: Loggable, extra?: Fields): Tracer;
}

type Write = (level: string, message: string, fields: Fields | undefined) => void;

export function createLogger({ defaultFields = {} }: LoggerOptions = {}): Logger {
  const defaults = merged(defaultFields, undefined);
  const defaultNames = Object.keys(defaults);
  const defaultsJson = fieldsJson(defaults);
  const allJson = (fields: Fields): string =>
    defaultNames.some((name) => name in fields)
      ? fieldsJson(merged(defaults, fields))
      : defaultsJson + fieldsJson(fields);
  const write: Write = (level, message, fields) => {
    writeOut(`${logLine(level, message, fields ? allJson(fields) : defaultsJson)}\n`);
  };
  const at =
    (level: string): LogMethod =>
    (first, second) => {
      const { message, fields } = readArguments(first, second);
      write(level, message, fields);
    };
  return {
    debug: at('debug'),
    info: at('info'),
    warning: at('warning'),
    warn: at('warning'),
    error: at('error'),
    trace(first, second) {
      const { message, fields } = readArguments(first, second);
      return startTrace(write, fields, message);
    },
    startTrace: (first, second) => startTrace(write, readArguments(first, second).fields),
  };
}

function startTrace(write: Write, fields: Fields | undefined, opening?: string): Tracer {
  const shared = merged({ trace_id: randomHex(4) }, fields);
  const started = performance.now();
  let previous = started;
  let finished = false;
  const log = (message: string, since: number | undefined, extra?: Fields): void => {
    previous = performance.now();
    const duration_ms = since === undefined ? undefined : Math.round((previous - since) * 1000) / 1000;
    write('trace', message, merged({ ...shared, span_id: randomHex(2), duration_ms }, extra));
  };
  const tracer: Tracer = {
    span(first, second) {
      const { message, fields: extra } = readArguments(first, second);
      log(message, previous, extra);
      return tracer;
    },
    finish() {
      if (!finished) log('Trace completed', started);
      finished = true;
    },
  };
  if (opening !== undefined) log(opening, undefined);
  return tracer;
}

/** Ids only have to differ, so this need not be unpredictable. */
function randomHex(words: number): string {
  const word = (): string =>
    Math.floor(Math.random() * 2 ** 32)
      .toString(16)
      .padStart(8, '0');
  return Array.from({ length: words }, word).join('');
}
