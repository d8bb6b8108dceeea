// The fast path for lines of JSON: finds where each value is, and makes no object. A line whose shape it has not
// learnt, or cannot be sure of, is left to the general parser.

import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import { textSize, Utf8Record } from '../../../protocol/stream/utf8-record.ts';
import type { FieldValue, Level } from '../entry.ts';
import type { Parsed } from '../parse/parsed.ts';
import type { JsonShape, Reading } from './json-shape.ts';
import { outlineOf, shapeOf } from './json-shape.ts';
import type { ValueKind } from './values.ts';
import { CLOSING_BRACE, found, isAt, valueEnd, valueIn } from './values.ts';

/** The store has room for twice this in a row. */
const MAX_LINE_SIZE = 30_000;
/** What is cleaned from a message, and what stands for bytes that were not UTF-8. */
const NEEDS_CARE = /[\x7f-\x9f\ufffd]/;
const MAX_SHAPES = 4000;
const MAX_BRANCHES = 200;
/** Learning costs several parses, so lines that never repeat their keys may pay for it only now and then. */
const LESSONS = { atFirst: 1000, perLine: 0.02 };
const DIFFERS = Symbol('differs');
const encoder = new TextEncoder();

/** A tree of the text between values. */
interface Branch {
  literal: Uint8Array;
  /** By the kind of value that follows. */
  next: (Branch[] | undefined)[];
  /** Set at the end of a line. Null for a shape that needs the general parser. */
  shape?: JsonShape | null;
}

export class Scanner {
  /** These describe the line last scanned. It lies in `bytes`, and a string's range there includes its quotes. */
  bytes: Uint8Array = new Uint8Array();
  start = 0;
  end = 0;
  readonly starts = new Int32Array(128);
  readonly ends = new Int32Array(128);
  level: Level = 'info';
  time = 0;
  /** For lines that come as strings. */
  private readonly encoded = new Uint8Array(3 * MAX_LINE_SIZE);
  private isAscii = true;
  /** For a line that is not ASCII, once asked for: the UTF-16 units before each of its bytes. */
  private chars: number[] | undefined;
  private root: Branch[] = [];
  private shapes = 0;
  private lessons = LESSONS.atFirst;
  private readonly parsed: Parsed = {
    zone: '',
    received: 0,
    time: undefined,
    level: undefined,
    stream: '',
    fields: {},
  };

  scan(source: SourceInfo, record: LogRecord): JsonShape | undefined {
    if (record.kind !== 'line' || record.cut > 0 || record.stream === 'openpull' || !this.load(record))
      return undefined;
    this.parsed.zone = source.zone;
    this.parsed.received = record.time;
    this.lessons += LESSONS.perLine;
    let shape = this.walk();
    if (shape === undefined && this.learn(record)) shape = this.walk();
    if (!shape) return undefined;
    this.isAscii = shape.isAscii && found.isAscii;
    this.chars = undefined;
    if (!this.isAscii && (NEEDS_CARE.test(record.text) || !record.text.isWellFormed())) return undefined;
    const level = this.read(shape.level, shape);
    const time = this.read(shape.time, shape);
    if (level === DIFFERS || time === DIFFERS) return undefined;
    this.level = level ?? 'info';
    this.time = time ?? record.time;
    return shape;
  }

  value({ kinds }: JsonShape, index: number): FieldValue {
    return valueIn(
      this.bytes,
      this.starts[index] as number,
      this.ends[index] as number,
      kinds[index] as ValueKind,
    );
  }

  /** The offset in the line's text of an offset in `bytes`. */
  charsBefore(offset: number): number {
    if (this.isAscii) return offset - this.start;
    this.chars ??= charOffsets(this.bytes.subarray(this.start, this.end));
    return this.chars[offset - this.start] as number;
  }

  /** Gives whether it may be a line for this path. */
  private load(record: LogRecord): boolean {
    if (textSize(record) > MAX_LINE_SIZE) return false;
    if (record instanceof Utf8Record) {
      this.bytes = record.bytes;
      this.start = record.start;
      this.end = record.end;
    } else {
      if (record.text[0] !== '{') return false;
      this.bytes = this.encoded;
      this.start = 0;
      this.end = encoder.encodeInto(record.text, this.encoded).written;
    }
    return (
      this.end > this.start && this.bytes[this.start] === 0x7b && this.bytes[this.end - 1] === CLOSING_BRACE
    );
  }

  private walk(): JsonShape | null | undefined {
    const { bytes, end: limit } = this;
    found.isAscii = true;
    let branches: Branch[] | undefined = this.root;
    for (let at = this.start, index = 0; branches; index++) {
      const choices: Branch[] = branches;
      branches = undefined;
      for (const { literal, next, shape } of choices) {
        if (!isAt(bytes, at, limit, literal)) continue;
        const start = at + literal.length;
        if (start === limit) return shape;
        const end = valueEnd(bytes, start, limit);
        if (end < 0) continue;
        this.starts[index] = start;
        this.ends[index] = end;
        at = end;
        branches = next[found.kind];
        break;
      }
    }
    return undefined;
  }

  private read<Value>(
    { tries, holds }: Reading<Value>,
    shape: JsonShape,
  ): Value | undefined | typeof DIFFERS {
    for (let turn = 0; turn < tries.length; turn++) {
      const { index, read } = tries[turn] as Reading<Value>['tries'][number];
      const value = read(this.value(shape, index), shape.sample, this.parsed);
      if (holds && turn === tries.length - 1) return value ?? DIFFERS;
      if (value !== undefined) return DIFFERS;
    }
    return undefined;
  }

  private learn(record: LogRecord): boolean {
    const outline = this.lessons >= 1 ? outlineOf(this.bytes.subarray(this.start, this.end)) : undefined;
    if (!outline) return false;
    this.lessons = Math.min(this.lessons, LESSONS.atFirst) - 1;
    if (++this.shapes > MAX_SHAPES) [this.root, this.shapes] = [[], 0];
    let branches = this.root;
    for (const [index, literal] of outline.literals.entries()) {
      let branch = branches.find((one) => equalBytes(one.literal, literal));
      if (!branch && branches.length >= MAX_BRANCHES) return false;
      if (!branch) {
        branch = { literal, next: [], shape: undefined };
        branches.push(branch);
      }
      const kind = outline.kinds[index];
      if (kind === undefined) branch.shape = shapeOf(outline, record, this.parsed) ?? null;
      else branches = branch.next[kind] ??= [];
    }
    return true;
  }
}

function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && isAt(a, 0, a.length, b);
}

function charOffsets(utf8: Uint8Array): number[] {
  const offsets = [0];
  let chars = 0;
  for (const byte of utf8) {
    if ((byte & 0xc0) !== 0x80) chars += byte >= 0xf0 ? 2 : 1;
    offsets.push(chars);
  }
  return offsets;
}
