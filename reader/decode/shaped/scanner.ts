// The fast path for lines of JSON: finds where each value is, and makes no object. A line whose shape it has not
// learnt, or cannot be sure of, is left to the general parser.

import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import type { FieldValue, Level } from '../entry.ts';
import type { Parsed } from '../parse/parsed.ts';
import type { JsonShape, Reading } from './json-shape.ts';
import { outlineOf, shapeOf } from './json-shape.ts';
import type { ValueKind } from './values.ts';
import { found, valueEnd, valueIn } from './values.ts';

const MAX_SHAPES = 4000;
const MAX_BRANCHES = 200;
/** Learning costs several parses, so lines that never repeat their keys may pay for it only now and then. */
const LESSONS = { atFirst: 1000, perLine: 0.02 };
const DIFFERS = Symbol('differs');

/** A tree of the text between values. */
interface Branch {
  literal: string;
  /** By the kind of value that follows. */
  next: (Branch[] | undefined)[];
  /** Set at the end of a line. Null for a shape that needs the general parser. */
  shape?: JsonShape | null;
}

export class Scanner {
  /** These describe the line last scanned. A string's range includes its quotes. */
  readonly starts = new Int32Array(128);
  readonly ends = new Int32Array(128);
  level: Level = 'info';
  time = 0;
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
    const { text } = record;
    if (
      text.charCodeAt(0) !== 0x7b ||
      record.kind !== 'line' ||
      record.cut > 0 ||
      record.stream === 'openpull'
    )
      return undefined;
    this.parsed.zone = source.zone;
    this.parsed.received = record.time;
    this.lessons += LESSONS.perLine;
    let shape = this.walk(text);
    if (shape === undefined && this.learn(record)) shape = this.walk(text);
    if (!shape) return undefined;
    const level = this.read(shape.level, shape, text);
    const time = this.read(shape.time, shape, text);
    if (level === DIFFERS || time === DIFFERS) return undefined;
    this.level = level ?? 'info';
    this.time = time ?? record.time;
    return shape;
  }

  value({ kinds }: JsonShape, text: string, index: number): FieldValue {
    return valueIn(text, this.starts[index] as number, this.ends[index] as number, kinds[index] as ValueKind);
  }

  private walk(text: string): JsonShape | null | undefined {
    let branches: Branch[] | undefined = this.root;
    for (let at = 0, index = 0; branches; index++) {
      const choices: Branch[] = branches;
      branches = undefined;
      for (const { literal, next, shape } of choices) {
        if (!isAt(text, at, literal)) continue;
        const start = at + literal.length;
        if (start === text.length) return shape;
        const end = valueEnd(text, start);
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
    text: string,
  ): Value | undefined | typeof DIFFERS {
    for (let turn = 0; turn < tries.length; turn++) {
      const { index, read } = tries[turn] as Reading<Value>['tries'][number];
      const value = read(this.value(shape, text, index), shape.sample, this.parsed);
      if (holds && turn === tries.length - 1) return value ?? DIFFERS;
      if (value !== undefined) return DIFFERS;
    }
    return undefined;
  }

  private learn(record: LogRecord): boolean {
    const outline = this.lessons >= 1 ? outlineOf(record.text) : undefined;
    if (!outline) return false;
    this.lessons = Math.min(this.lessons, LESSONS.atFirst) - 1;
    if (++this.shapes > MAX_SHAPES) [this.root, this.shapes] = [[], 0];
    let branches = this.root;
    for (const [index, literal] of outline.literals.entries()) {
      let branch = branches.find((one) => one.literal === literal);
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

/** Quicker than `startsWith` for a few characters. */
function isAt(text: string, at: number, literal: string): boolean {
  if (at + literal.length > text.length) return false;
  for (let offset = literal.length - 1; offset >= 0; offset--) {
    if (text.charCodeAt(at + offset) !== literal.charCodeAt(offset)) return false;
  }
  return true;
}
