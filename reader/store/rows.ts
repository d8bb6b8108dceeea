// The entries that a reader holds, in segments. A line is parsed once, on its way in, and becomes an object only to be shown.

import type { LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import type { Entry, FieldValue } from '../decode/entry.ts';
import { LEVELS } from '../decode/entry.ts';
import { lineEntry } from '../decode/parse/line.ts';
import { Scanner } from '../decode/shaped/scanner.ts';
import { ValueKind } from '../decode/shaped/values.ts';
import type { Target } from '../filter/filter.ts';
import { targetNamed } from '../filter/filter.ts';
import { textOf, valueText, wellFormed } from '../filter/value.ts';
import { Draft, MAX_ROW_CHARS } from './draft.ts';
import { SEGMENT_BITS, SEGMENT_ROWS, Segment } from './segment.ts';
import type { Shape, ShapeField } from './shapes.ts';
import { MESSAGE_SPAN, RAW_SPAN, Shapes } from './shapes.ts';
/** Names an entry for as long as it is held: its segment's number, and its index there. Counts up. */
export type Row = number;

/** Reads one part or field of any row, as filters see it. Undefined where the row lacks it. */
export type Column = (row: Row) => string | undefined;

/** Where a row stands in a list. */
export interface Place {
  /** When it was received, adjusted so that it never falls within a source, even if the clock does. */
  at: number;
  /** The record's number, plus a fraction where one record made several entries. */
  seq: number;
}

const INDEX_MASK = SEGMENT_ROWS - 1;
/** Keeps a row within 31 bits. After that many, numbers that are free are used again. */
const MAX_SEGMENTS = 2 ** (31 - SEGMENT_BITS) - 1;
const SAMPLE_FIRST = 20;
const SAMPLE_EVERY = 997;

export class Rows {
  count = 0;
  /** Counts every row that was ever added or removed. */
  readonly changes = { added: 0, removed: 0 };
  readonly shapes = new Shapes();
  /** By number. */
  readonly segments: (Segment | undefined)[] = [];
  private readonly scanner = new Scanner();
  private readonly draft = new Draft();
  private number = 0;

  addLine(source: SourceInfo, record: LogRecord, at: number): Row {
    const { scanner, draft } = this;
    const json = scanner.scan(source, record);
    if (!json) return this.addParsed(source, record, at);
    const { bytes, start, end, starts, ends } = scanner;
    const { message, kinds } = json;
    const chars = scanner.charsBefore(end);
    draft.addBytes(bytes.subarray(start, end));
    draft.addSpan(0, chars);
    // Searches look for a message in the row's text, so one with escapes is written out.
    const unescaped = kinds[message] === ValueKind.escapedString ? `\n${scanner.value(json, message)}` : '';
    if (unescaped) draft.addText(unescaped);
    if (unescaped) draft.addSpan(chars + 1, chars + unescaped.length);
    else if (message < 0) draft.addSpan(0, chars);
    else this.addSpan(starts[message] as number, ends[message] as number, 1);
    for (const { index } of json.fields)
      this.addSpan(starts[index] as number, ends[index] as number, kinds[index] === ValueKind.string ? 1 : 0);
    const shape = this.shapes.ofScanned(json, source, record.stream);
    return this.finish(shape, chars + unescaped.length, scanner, record.time, at, record.seq);
  }

  /** Keeps the object itself. */
  addEntry(source: SourceInfo, entry: Entry, { at, seq }: Place): Row {
    const segment = this.open();
    segment.whole.set(segment.length, entry);
    return this.finish(this.shapes.ofEntry(entry, source, entry.stream), 0, entry, entry.received, at, seq);
  }

  remove(row: Row): void {
    const [segment, shape] = [this.segmentOf(row), this.shapeOf(row)];
    if (!shape) return;
    segment.shapes[indexOf(row)] = undefined;
    segment.whole.delete(indexOf(row));
    this.shapes.release(shape);
    this.count--;
    this.changes.removed++;
    if (--segment.alive === 0 && segment.isFull) this.segments[row >> SEGMENT_BITS] = undefined;
  }

  /** The rows as they are now, for work that takes several turns. It shares their columns, and is only to be read. */
  frozen(): Rows {
    const frozen = new Rows();
    for (const [number, segment] of this.segments.entries()) {
      if (segment) frozen.segments[number] = segment.frozen();
    }
    return frozen;
  }

  /** Undefined for a row that is gone. All else here is for rows that are not. */
  shapeOf(row: Row): Shape | undefined {
    return this.segments[row >> SEGMENT_BITS]?.shapes[row & INDEX_MASK];
  }

  segmentOf(row: Row): Segment {
    return this.segments[row >> SEGMENT_BITS] as Segment;
  }

  time(row: Row): number {
    return this.segmentOf(row).time[row & INDEX_MASK] as number;
  }

  /** An index into LEVELS. */
  level(row: Row): number {
    return this.segmentOf(row).level[row & INDEX_MASK] as number;
  }

  /** Set for the rows that have no text in their segment. */
  whole(row: Row): Entry | undefined {
    const { whole } = this.segmentOf(row);
    return whole.size > 0 ? whole.get(row & INDEX_MASK) : undefined;
  }

  /** About how much text it has, with its source's fields. */
  chars(row: Row): number {
    const { starts } = this.segmentOf(row);
    const own =
      this.whole(row)?.raw.length ?? (starts[indexOf(row) + 1] as number) - (starts[indexOf(row)] as number);
    return own + (this.shapeOf(row) as Shape).sourceChars;
  }

  entry(row: Row): Entry {
    const [segment, index] = [this.segmentOf(row), indexOf(row)];
    const { source, recordStream: stream } = this.shapeOf(row) as Shape;
    const [seq, time] = [segment.seq[index], segment.recorded[index]] as [number, number];
    return (
      this.whole(row) ??
      lineEntry(source, { seq, time, stream, kind: 'line', text: segment.spanText(index, RAW_SPAN), cut: 0 })
    );
  }

  column(target: Target): Column {
    let shape: Shape | undefined;
    let found: ShapeField | string | undefined;
    return (row) => {
      const segment = this.segmentOf(row);
      const index = row & INDEX_MASK;
      const whole = segment.whole.size > 0 && segment.whole.get(index);
      if (whole) return textOf(whole, target);
      if (segment.shapes[index] !== shape) {
        shape = segment.shapes[index] as Shape;
        found = locate(shape, target);
      }
      if (typeof found !== 'object') return found;
      const text = segment.spanText(index, found.span as number);
      return found.escaped ? JSON.parse(text) : text;
    };
  }

  /** Of whatever has this name in a filter. */
  columnNamed(name: string): Column {
    return name === 'level' ? (row) => LEVELS[this.level(row)] : this.column(targetNamed(name));
  }

  /** Of a value that was scanned, without this many quotes at each end. */
  private addSpan(start: number, end: number, inset: number): void {
    this.draft.addSpan(this.scanner.charsBefore(start) + inset, this.scanner.charsBefore(end) - inset);
  }

  private addParsed(source: SourceInfo, record: LogRecord, at: number): Row {
    const entry = lineEntry(source, record);
    const parts = [entry.message];
    for (const key in entry.fields) {
      if (entry.fields[key] !== source.fields[key]) parts.push(valueText(entry.fields[key] as FieldValue));
    }
    const isOrdinary =
      record.kind === 'line' &&
      record.cut === 0 &&
      record.text.isWellFormed() &&
      entry.message.isWellFormed();
    if (
      !isOrdinary ||
      parts.reduce((chars, part) => chars + part.length + 1, record.text.length) > MAX_ROW_CHARS
    )
      return this.addEntry(source, entry, { at, seq: record.seq });
    const { draft } = this;
    let { text } = record;
    draft.addSpan(0, text.length);
    for (const [index, part] of parts.entries()) {
      const start = index === 0 ? wordsIn(record.text, part) : record.text.indexOf(part);
      if (start < 0) text += `\n${part}`;
      draft.addSpan(
        start < 0 ? text.length - part.length : start,
        start < 0 ? text.length : start + part.length,
      );
    }
    draft.addText(text);
    return this.finish(
      this.shapes.ofEntry(entry, source, record.stream),
      text.length,
      entry,
      record.time,
      at,
      record.seq,
    );
  }

  private open(): Segment {
    while (this.segments[this.number]?.isFull) this.number = (this.number + 1) % MAX_SEGMENTS;
    const segment = this.segments[this.number] ?? new Segment(this.draft);
    this.segments[this.number] = segment;
    return segment;
  }

  private finish(
    shape: Shape,
    chars: number,
    { level, time }: Pick<Entry, 'level' | 'time'>,
    recorded: number,
    at: number,
    seq: number,
  ): Row {
    const segment = this.open();
    const index = segment.add(shape, chars);
    segment.level[index] = LEVELS.indexOf(level);
    segment.time[index] = time;
    segment.recorded[index] = recorded;
    segment.at[index] = at;
    segment.seq[index] = seq;
    this.count++;
    this.changes.added++;
    const row = (this.number << SEGMENT_BITS) + index;
    if (++shape.count <= SAMPLE_FIRST || shape.count % SAMPLE_EVERY === 0)
      this.shapes.sample(this.entry(row));
    // Now, or it could be freed and its numbers used again at once.
    if (segment.isFull) this.number = (this.number + 1) % MAX_SEGMENTS;
    return row;
  }
}

export function indexOf(row: Row): number {
  return row & INDEX_MASK;
}

/** The span that has a target's text, or the text if it is the same for the whole shape. */
function locate({ source, stream, fields }: Shape, target: Target): ShapeField | string | undefined {
  if ('field' in target) {
    const field = fields.get(target.field);
    return field && (field.span === undefined ? wellFormed(source.fields[target.field] as string) : field);
  }
  if (target.part === 'raw' || target.part === 'message')
    return { kind: 'text', span: target.part === 'raw' ? RAW_SPAN : MESSAGE_SPAN };
  return target.part === 'source'
    ? wellFormed(source.name)
    : target.part === 'stream'
      ? wellFormed(stream)
      : undefined;
}

/** Where a message stands in its raw text, if a search for whole words would find the same there. */
function wordsIn(raw: string, message: string): number {
  const start = raw.indexOf(message);
  return start < 0 || /\w/.test(raw.charAt(start - 1) + raw.charAt(start + message.length)) ? -1 : start;
}
