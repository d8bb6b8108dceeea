// Entries with the same source, stream and fields share a shape, which says where each field is and makes counting cheap.

import type { SourceInfo } from '../../protocol/stream/record.ts';
import { fieldsChars } from '../../protocol/stream/source-fields.ts';
import type { Entry, FieldValue } from '../decode/entry.ts';
import type { JsonShape } from '../decode/shaped/json-shape.ts';
import { fieldsWith } from '../decode/shaped/json-shape.ts';
import { ValueKind } from '../decode/shaped/values.ts';
import { valueText } from '../filter/value.ts';
import { fieldName } from '../filter/write.ts';
import type { Kind } from './kind.ts';

export interface ShapeField {
  kind: Kind;
  /** Which of a row's spans has its text. Unset for a field of the source. */
  span?: number;
  /** The span holds a JSON string, with escapes. */
  escaped?: boolean;
}

export interface Shape {
  signature: string;
  source: SourceInfo;
  sourceChars: number;
  /** The record's stream, and the entry's, which a prefix can change. */
  recordStream: string;
  stream: string;
  /** By key, in the order of an entry's. */
  fields: Map<string, ShapeField>;
  /** Named as in filters, with the colour and label. */
  named: { name: string; kind: Kind }[];
  /** How many of the entries held have this shape. */
  count: number;
}

export interface FieldInfo {
  name: string;
  count: number;
  /** The kind of most of its values. */
  kind: Kind;
  /** From a sample: the length of the longer values, and whether any two differed. */
  width: number;
  varies: boolean;
}

interface Sample {
  first: string;
  width: number;
  varies: boolean;
}

/** A row's first spans are its raw text and its message. */
export const RAW_SPAN = 0;
export const MESSAGE_SPAN = 1;
const FIRST_FIELD_SPAN = 2;
const SCANNED_KINDS: Kind[] = ['text', 'text', 'integer', 'number', 'boolean', 'null', 'text'];
const MAX_FIELDS = 2000;
const SAMPLE_LENGTH = 80;

export class Shapes {
  private readonly shapes = new Map<string, Shape>();
  private readonly scanned = new WeakMap<JsonShape, Shape>();
  private readonly samples = new Map<string, Sample>();
  /** Neighbours often share a shape, and comparing is far cheaper than making a signature. */
  private last: Shape | undefined;

  /** Its fields' spans are in the order of `json.fields`. */
  ofScanned(json: JsonShape, source: SourceInfo, stream: string): Shape {
    const known = this.scanned.get(json);
    if (known?.source === source && known.stream === stream && known.count > 0) return known;
    const fields = fieldsWith(json, source).map(({ key, index }): [string, ShapeField] => {
      const kind = json.kinds[index];
      if (kind === undefined) return [key, { kind: 'text' }];
      const span = FIRST_FIELD_SPAN + json.fields.findIndex((field) => field.key === key);
      return [key, { kind: SCANNED_KINDS[kind] as Kind, span, escaped: kind === ValueKind.escapedString }];
    });
    const shape = this.find(
      source,
      stream,
      stream,
      fields,
      fields.map(([key, { kind }]) => ({ name: fieldName(key), kind })),
    );
    this.scanned.set(json, shape);
    return shape;
  }

  /** Its fields' spans are in the order of the entry's. */
  ofEntry(entry: Entry, source: SourceInfo, recordStream: string): Shape {
    const isPlain = entry.color === undefined && entry.label === undefined;
    if (
      isPlain &&
      this.last?.source === source &&
      this.last.recordStream === recordStream &&
      fits(entry, this.last)
    )
      return this.last;
    let span = FIRST_FIELD_SPAN;
    const fields = Object.entries(entry.fields).map(([key, value]): [string, ShapeField] => [
      key,
      { kind: kindOf(value), span: value === source.fields[key] ? undefined : span++ },
    ]);
    const shape = this.find(
      source,
      recordStream,
      entry.stream,
      fields,
      named(entry).map(([name, value]) => ({ name, kind: kindOf(value) })),
    );
    this.last = isPlain ? shape : undefined;
    return shape;
  }

  release(shape: Shape): void {
    if (--shape.count === 0) this.shapes.delete(shape.signature);
  }

  /** The commonest fields first, of all entries or of those counted in `counts`. */
  list(counts?: Map<Shape, number>): FieldInfo[] {
    const tallies = new Map<string, Record<Kind | 'all', number>>();
    for (const shape of counts?.keys() ?? this.shapes.values()) {
      const count = counts?.get(shape) ?? shape.count;
      for (const { name, kind } of shape.named) {
        const tally = tallies.get(name) ?? { all: 0, integer: 0, number: 0, boolean: 0, null: 0, text: 0 };
        tally.all += count;
        tally[kind] += count;
        tallies.set(name, tally);
      }
    }
    return [...tallies]
      .sort(([, a], [, b]) => b.all - a.all)
      .slice(0, MAX_FIELDS)
      .map(([name, tally]) => {
        const { width = 12, varies = true } = this.samples.get(name) ?? {};
        return { name, count: tally.all, kind: commonKind(tally), width, varies };
      });
  }

  sample(entry: Entry): void {
    for (const [name, value] of named(entry)) {
      const text = valueText(value).slice(0, SAMPLE_LENGTH);
      const sample = this.samples.get(name);
      if (sample) {
        sample.width = Math.max(sample.width, text.length);
        sample.varies ||= text !== sample.first;
      } else if (this.samples.size < MAX_FIELDS) {
        this.samples.set(name, { first: copied(text), width: text.length, varies: false });
      }
    }
  }

  private find(
    source: SourceInfo,
    recordStream: string,
    stream: string,
    fields: [string, ShapeField][],
    named: Shape['named'],
  ): Shape {
    const signature = JSON.stringify([
      source.id,
      recordStream,
      stream,
      fields,
      named.slice(fields.length - 1),
    ]);
    const shape = this.shapes.get(signature) ?? {
      signature,
      source,
      sourceChars: fieldsChars(source),
      recordStream,
      stream,
      fields: new Map(fields),
      named,
      count: 0,
    };
    this.shapes.set(signature, shape);
    return shape;
  }
}

/** A slice would keep all of the text that it is from. */
export function copied(text: string): string {
  return JSON.parse(JSON.stringify(text));
}

/** A shape that no entry has any more is not in the map, and cannot be used again. */
function fits({ fields, stream }: Entry, shape: Shape): boolean {
  const expected = shape.fields.entries();
  for (const key in fields) {
    const [wanted, field] = expected.next().value ?? [];
    const isOfSource = fields[key] === shape.source.fields[key];
    if (key !== wanted || kindOf(fields[key]) !== field?.kind || isOfSource !== (field.span === undefined))
      return false;
  }
  return expected.next().done === true && shape.count > 0 && stream === shape.stream;
}

function named({ fields, color, label }: Entry): [string, FieldValue][] {
  // A dump repeats its label as a field.
  const pairs = Object.entries(fields)
    .filter(([key, value]) => key !== 'label' || value !== label)
    .map(([key, value]): [string, FieldValue] => [fieldName(key), value]);
  if (color !== undefined) pairs.push(['color', color]);
  if (label !== undefined) pairs.push(['label', label]);
  return pairs;
}

function kindOf(value: FieldValue | undefined): Kind {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'number';
  if (typeof value === 'bigint') return 'integer';
  if (typeof value === 'boolean') return 'boolean';
  return value === null ? 'null' : 'text';
}

function commonKind({ integer, number, boolean, text }: Record<Kind, number>): Kind {
  if (integer + number > 0 && integer + number >= boolean + text) return number > 0 ? 'number' : 'integer';
  return boolean > 0 && text === 0 ? 'boolean' : 'text';
}
