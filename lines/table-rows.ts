// Rewrites each row of a table as a JSON line, since a reader may get it without the header that names its columns.
import { utf8Length } from '#lines-platform';
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';
import { type LineSink, MAX_HOLD_MS, type Redact, type Stage, type Text } from './line-sink.ts';
import { CERTAIN_MS } from './multiline.ts';
import { cellsOf, delimitedTable, directiveTable, type Table } from './table-header.ts';

/** A CSV file's header is its first line, or stands under a title. */
const HEADER_WITHIN_LINES = 5;
/** A line was no header if none of so many after it is a row. */
const FIRST_ROW_WITHIN_LINES = 5;
const MAX_ROW_LINES = 1000;
const NUMBER = /^(?:0|-?[1-9]\d*|-?(?:0|[1-9]\d{0,9})\.\d{1,6})$/;
const CLOCK = /^\d\d?:\d\d/;
/** Tells a row from a sentence that has as many commas. A time starts with a digit, or with a day's or month's name. */
const DATED =
  /^[[(+-]?\d|^\/Date\(|^(?:\p{L}{2,9}\.?,?[ /-]+){1,2}\d\d?(?:st|nd|rd|th)?[ ,/-]+(?:\p{L}{3,9}[ -])?\d\d/u;
const ZONELESS = /\d:\d\d:\d\d(?:\.\d+)?$/;

export class TableRows implements Stage {
  private table: Table | undefined;
  private lines = 0;
  private triesLeft = FIRST_ROW_WITHIN_LINES;
  /** What a W3C log's `#Date` says, for rows that have only a time. */
  private day = '';
  /** A row with a quoted cell that has not ended. */
  private held: Text[] = [];

  constructor(
    private readonly next: LineSink,
    private readonly redact?: Redact,
  ) {}

  get deadline(): number | undefined {
    const [first, last] = [this.held[0], this.held.at(-1)];
    return first && last && Math.min(last.time + CERTAIN_MS, first.time + MAX_HOLD_MS);
  }

  add(text: string, time: number, cut: number): void {
    const mayBeHeader = this.lines < HEADER_WITHIN_LINES || text.charCodeAt(0) === 0x23;
    if (this.held.length === 0 && mayBeHeader && this.learn(text)) this.next.add(text, time, cut);
    else if (this.table) this.addRow(this.table, { text, time, cut });
    else this.next.add(text, time, cut);
  }

  /** Takes note of a header or directive, and tells whether the line is one. */
  learn(line: string): boolean {
    const isEarly = line !== '' && this.lines++ < HEADER_WITHIN_LINES;
    const table = directiveTable(line) ?? (isEarly && !this.table ? delimitedTable(line) : undefined);
    this.table = table ?? this.table;
    this.day = /^#Date: (\d{4}-\d\d-\d\d)/.exec(line)?.[1] ?? this.day;
    return table !== undefined || (line.startsWith('#') && this.table?.hasDirectives === true);
  }

  release(now: number): void {
    if (now >= (this.deadline ?? Number.POSITIVE_INFINITY)) this.flush();
  }

  /** A row that was torn inside its quotes has held the rows after it. */
  flush(): void {
    const { table } = this;
    for (const [index, { text, time, cut }] of this.held.splice(0).entries()) {
      const json =
        table && index > 0 && cut === 0 && this.redactedJson(table, rowCells(text, table) ?? [], text);
      this.next.add(json || text, time, cut);
    }
  }

  private addRow(table: Table, line: Text): void {
    const wasOpen = this.held.push(line) > 1;
    // Only an odd number of quotes can end the cell, so the row need not be read again for each of its lines.
    const staysOpen = wasOpen && line.text.split('"').length % 2 === 1;
    const row = staysOpen ? '' : this.held.map(({ text }) => text).join('\n');
    const cells = staysOpen ? undefined : rowCells(row, table);
    if (!cells && line.cut === 0 && this.held.length < MAX_ROW_LINES) return;
    const json = cells && line.cut === 0 ? this.redactedJson(table, cells, row) : undefined;
    if (json) {
      this.triesLeft = Number.POSITIVE_INFINITY;
      this.next.add(json, (this.held.splice(0)[0] as Text).time, 0);
      return;
    }
    this.flush();
    if (row !== '' && !table.hasDirectives && --this.triesLeft === 0) this.table = undefined;
  }

  /** A mask that takes a separator leaves no row, and so the line goes on as text. */
  private redactedJson(table: Table, cells: string[], row: string): string | undefined {
    const masked = this.redact?.(row) ?? row;
    return this.jsonOf(table, masked === row ? cells : (rowCells(masked, table) ?? []), masked);
  }

  /** Undefined for a line that is no row of this table, or would be too long. */
  private jsonOf(table: Table, written: string[], row: string): string | undefined {
    if (written.length !== table.names.length || row.startsWith('{"')) return undefined;
    const cells = written.map((cell) => (table.hasDirectives && cell === '-' ? '' : cell.trim()));
    const [date = '', time = ''] = [cells[table.date], cells[table.time]];
    const isDated = table.time >= 0 || table.date >= 0;
    if (isDated ? !DATED.test(date) && !DATED.test(time) : cells[table.level] === table.names[table.level])
      return undefined;
    const joins = time === '' || CLOCK.test(time);
    const instant = joins ? `${date || this.day} ${time}`.trim() : time;
    const members = new Map([
      ['time', ZONELESS.test(instant) ? instant + table.zone : instant],
      ['level', cells[table.level] || (/^5\d\d$/.test(cells[table.status] ?? '') ? 'error' : '')],
      ['message', cells[table.message] || rowAsMessage(table, written, row)],
    ]);
    const taken = [joins ? table.date : -1, table.time, table.level, table.message];
    for (const [index, name] of table.names.entries()) {
      const key = name === '' || members.has(name) ? `${name || 'column'}_${index + 1}` : name;
      if (!taken.includes(index)) members.set(key, cells[index] as string);
    }
    const filled = [...members].filter(([, value]) => value !== '');
    const json = `{${filled.map(([key, value]) => `${JSON.stringify(key)}:${jsonValue(key, value)}`).join(',')}}`;
    return utf8Length(json) <= MAX_RECORD_BYTES ? json : undefined;
  }
}

function rowCells(row: string, { separator, hasDirectives }: Table): string[] | undefined {
  if (separator !== '\t') return cellsOf(row, separator);
  // Most writers of tabs quote nothing, and then a quote is a character like any other.
  return (hasDirectives ? undefined : cellsOf(row, separator)) ?? row.split(separator);
}

/** Redaction knows a credential by its name, which it would not have in the message. */
function rowAsMessage({ secrets, separator }: Table, cells: string[], row: string): string {
  return secrets.length === 0 ? row : cells.filter((_, index) => !secrets.includes(index)).join(separator);
}

function jsonValue(key: string, cell: string): string {
  return key !== 'message' && NUMBER.test(cell) ? cell : JSON.stringify(cell);
}
