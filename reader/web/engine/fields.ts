// Discovers fields as entries arrive. Entries with the same fields share a shape, so counting is cheap.
import type { Entry, FieldValue } from '../../decode/entry.ts';
import { valueText } from '../../filter/value.ts';
import { fieldName } from '../../filter/write.ts';

export type Kind = 'integer' | 'number' | 'boolean' | 'null' | 'text';

export interface Shape {
  signature: string;
  keys: string[];
  /** Named as in filters. */
  fields: { name: string; kind: Kind }[];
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

const MAX_FIELDS = 2000;
const SAMPLE_FIRST = 100;
const SAMPLE_EVERY = 97;
const SAMPLE_LENGTH = 80;

export class Fields {
  private readonly shapes = new Map<string, Shape>();
  /** Neighbours often share a shape, and comparing is far cheaper than making a signature. */
  private last: Shape | undefined;
  private readonly samples = new Map<string, Sample>();

  add(entry: Entry): Shape {
    const shape = this.last && fits(entry, this.last) ? this.last : this.shapeOf(entry);
    // The fields alone decide the shape only where there is no colour or label.
    this.last = isPlain(entry) ? shape : undefined;
    if (++shape.count <= SAMPLE_FIRST || shape.count % SAMPLE_EVERY === 0) this.sample(entry);
    return shape;
  }

  remove(shape: Shape): void {
    if (--shape.count === 0) this.shapes.delete(shape.signature);
  }

  /** The commonest fields first, of all entries or of those counted in `counts`. */
  list(counts?: Map<Shape, number>): FieldInfo[] {
    const tallies = new Map<string, Record<Kind | 'all', number>>();
    for (const shape of counts?.keys() ?? this.shapes.values()) {
      const count = counts?.get(shape) ?? shape.count;
      for (const { name, kind } of shape.fields) {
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

  private shapeOf(entry: Entry): Shape {
    let signature = `${entry.color !== undefined}${entry.label !== undefined}${entry.label === entry.fields.label}`;
    for (const key in entry.fields) signature += `${key.length}:${key}${kindOf(entry.fields[key])[2]}`;
    let shape = this.shapes.get(signature);
    if (!shape) {
      const fields = named(entry).map(([name, value]) => ({ name, kind: kindOf(value) }));
      shape = { signature, keys: Object.keys(entry.fields), fields, count: 0 };
      this.shapes.set(signature, shape);
    }
    return shape;
  }

  private sample(entry: Entry): void {
    for (const [name, value] of named(entry)) {
      const text = valueText(value).slice(0, SAMPLE_LENGTH);
      const sample = this.samples.get(name);
      if (sample) {
        sample.width = Math.max(sample.width, text.length);
        sample.varies ||= text !== sample.first;
      } else if (this.samples.size < MAX_FIELDS) {
        this.samples.set(name, { first: text, width: text.length, varies: false });
      }
    }
  }
}

export function isNumeric(kind: Kind): boolean {
  return kind === 'integer' || kind === 'number';
}

function isPlain({ color, label }: Entry): boolean {
  return color === undefined && label === undefined;
}

/** A shape that no entry has any more is not in the map, and cannot be used again. */
function fits(entry: Entry, shape: Shape): boolean {
  let index = 0;
  for (const key in entry.fields) {
    if (key !== shape.keys[index] || kindOf(entry.fields[key]) !== shape.fields[index++]?.kind) return false;
  }
  return index === shape.keys.length && shape.count > 0 && isPlain(entry);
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

/** The third letters differ, which a signature relies on. */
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
