// Reads the line that names a table's columns: W3C and IIS, Zeek, CSV and TSV.

export interface Table {
  names: string[];
  /** A space stands for any run of spaces and tabs. */
  separator: string;
  /** A W3C log or Zeek's: `-` is no value, `#` starts a remark, and a row has one line. */
  hasDirectives: boolean;
  /** What follows a time that has no zone. */
  zone: string;
  /** Columns by their place, or -1. */
  date: number;
  time: number;
  level: number;
  message: number;
  status: number;
  /** The columns whose names suggest a credential. */
  secrets: number[];
}

const MAX_HEADER_LENGTH = 16_384;
const COLUMN_NAME = /^[\p{L}_@#$][\p{L}\d_@#$%.()/ -]{0,63}$/u;
const MAX_NAME_WORDS = 4;
// In each list the first name that the table has wins. They are compared without case and punctuation.
const DATE = 'date datelocal logdate day'.split(' ');
const TIME =
  'timestamp time ts datetime dateandtime timelocal timegenerated timecreated eventtime logtime createdat created loggedat timeutc timestamputc'.split(
    ' ',
  );
const LEVEL = 'level severity loglevel levelname leveldisplayname errorseverity lvl entrytype'.split(' ');
const MESSAGE = 'message msg logmessage content text description event'.split(' ');
const STATUS = 'scstatus statuscode httpstatus'.split(' ');
/** Wider than the names that redaction masks: such a column is still a field. */
const SECRET =
  /(?:pass(?:word|wd|phrase)?(?:confirmation|hash)?|pwd|secret|credentials?|token|key|authorization|cookie|signature)$/;

export function directiveTable(line: string): Table | undefined {
  if (line.length > MAX_HEADER_LENGTH) return undefined;
  if (line.startsWith('#fields\t')) return tableOf(line.split('\t').slice(1), '\t', true, '');
  if (!line.startsWith('#Fields:')) return undefined;
  const names = line.slice('#Fields:'.length).trim().split(/\s+/);
  return tableOf(names, ' ', true, names.includes('time-local') ? '' : 'Z');
}

/** Only a header that names a log's columns counts, since any sentence may have commas. */
export function delimitedTable(line: string): Table | undefined {
  if (line.length > MAX_HEADER_LENGTH) return undefined;
  for (const separator of '\t,;|') {
    const names = cellsOf(line, separator)?.map((name) => name.trim()) ?? [];
    const isName = (name: string, index: number): boolean =>
      name === ''
        ? index === 0 || index === names.length - 1
        : COLUMN_NAME.test(name) && name.split(' ').length <= MAX_NAME_WORDS;
    if (names.length < 2 || !names.every(isName) || new Set(names).size < names.length) continue;
    const table = tableOf(names, separator, false, '');
    const { date, time, level, message } = table;
    if (time >= 0 || date >= 0 || (level >= 0 && message >= 0)) return table;
  }
  return undefined;
}

/** Undefined while a quoted cell is open. */
export function cellsOf(row: string, separator: string): string[] | undefined {
  if (separator === ' ')
    return (row.match(/"[^"]*(?:""[^"]*)*"(?!\S)|\S+/g) ?? []).map((cell) =>
      /^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell,
    );
  const cells: string[] = [];
  for (let at = 0; at <= row.length; ) {
    const open = row[at] === ' ' ? at + 1 : at;
    let close = row[open] === '"' ? row.indexOf('"', open + 1) : at;
    while (close > at && row[close + 1] === '"') close = row.indexOf('"', close + 2);
    if (close < 0) return undefined;
    const found = row.indexOf(separator, close);
    const end = found < 0 ? row.length : found;
    const isQuoted = close > at && row.slice(close + 1, end).trim() === '';
    cells.push(isQuoted ? row.slice(open + 1, close).replaceAll('""', '"') : row.slice(at, end));
    at = end + 1;
  }
  return cells;
}

function tableOf(names: string[], separator: string, hasDirectives: boolean, zone: string): Table {
  const plain = names.map((name) => name.toLowerCase().replace(/[^a-z]/g, ''));
  const find = (known: string[]): number => plain.indexOf(known.find((name) => plain.includes(name)) ?? '-');
  const time = find(TIME);
  return {
    names,
    separator,
    hasDirectives,
    zone: plain[time]?.endsWith('utc') ? 'Z' : zone,
    date: find(DATE),
    time,
    level: find(LEVEL),
    message: find(MESSAGE),
    status: find(STATUS),
    secrets: plain.flatMap((name, index) => (SECRET.test(name) ? [index] : [])),
  };
}
