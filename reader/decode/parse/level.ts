// The names and numbers that loggers give to levels.
import { type FieldValue, LEVELS, type Level } from '../entry.ts';
import { stripEscapes } from './escapes.ts';

const NAMES: Record<Level, string> = {
  trace: 'trace trc trce trac silly finest finer vrb',
  debug: 'debug dbg dbug debg debu fine verbose config',
  info: 'info inf information informational notice note log http success',
  warn: 'warn warning wrn',
  error: 'error err eror erro severe fail exception dpanic',
  fatal: 'fatal ftl fata critical crit crt alert emerg emergency panic pani pnc',
};
const BY_NAME = new Map(
  LEVELS.flatMap((level) =>
    `${NAMES[level]} ${NAMES[level].toUpperCase()}`.split(' ').map((name) => [name, level] as const),
  ),
);
const BY_LETTER = new Map<string, Level>([
  ['V', 'trace'],
  ['T', 'trace'],
  ['D', 'debug'],
  ['I', 'info'],
  ['W', 'warn'],
  ['E', 'error'],
  ['F', 'fatal'],
  ['A', 'fatal'],
  ['C', 'fatal'],
]);
const SYSLOG: readonly Level[] = ['fatal', 'fatal', 'fatal', 'error', 'warn', 'info', 'info', 'debug'];
/** With its colours. */
const MAX_NAME_LENGTH = 64;

export type LevelReader = (value: FieldValue | undefined) => Level | undefined;

export const namedLevel: LevelReader = (value) => {
  if (typeof value !== 'string' || value.length > MAX_NAME_LENGTH) return undefined;
  // Go's slog writes INFO+2, PostgreSQL DEBUG1, Apache trace3.
  return (
    BY_NAME.get(value) ??
    BY_NAME.get(
      stripEscapes(value)
        .trim()
        .toLowerCase()
        .replace(/[+-]?\d$/, ''),
    )
  );
};

export const letterLevel: LevelReader = (value) =>
  typeof value === 'string' && /^[A-Z]\d?$/.test(value) ? BY_LETTER.get(value.charAt(0)) : undefined;

export const syslogLevel: LevelReader = (value) =>
  typeof value === 'number' || (typeof value === 'string' && /^\d$/.test(value))
    ? SYSLOG[Number(value)]
    : undefined;

/** `starts` holds the lowest number of each level from trace to fatal, then the highest of fatal. */
function scale(...starts: number[]): LevelReader {
  return (value) => {
    if (typeof value !== 'number') return undefined;
    return LEVELS[starts.findIndex((start) => value < start) - 1];
  };
}

export const pinoLevel = scale(10, 20, 30, 40, 50, 60, 70);
export const pythonLevel = scale(1, 10, 20, 30, 40, 50, 60);
export const monologLevel = scale(100, 100, 200, 300, 400, 500, 601);
export const openTelemetryLevel = scale(1, 5, 9, 13, 17, 21, 25);
