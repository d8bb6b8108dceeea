// Entries on their way into DuckDB, as columns of UTF-8 in Arrow's layout.
import type { Entry, FieldValue } from '../../decode/entry.ts';
import { TEXT_PARTS } from '../../filter/filter.ts';
import { valueText } from '../../filter/value.ts';

/** Each run of this many row ids has a table of its own, as only dropping a table gives its memory back. */
const PAGE_ROWS = 65_536;
const MAX_ROWS = 8192;
const MAX_BYTES = 8 * 1024 * 1024;
/** A call to the encoder costs far more than the few bytes of most texts. */
const TEXTS_AT_ONCE = 256;
export const TEXT_COLUMNS = ['level', 'sourceId', ...TEXT_PARTS] as const;

const encoder = new TextEncoder();

export function pageOf(id: number): number {
  return Math.floor(id / PAGE_ROWS);
}

export class TextColumn {
  size = 0;
  length = 0;
  readonly offsets = [0];
  /** The positions that have no value. */
  readonly absent: number[] = [];
  private waiting: string[] = [];

  constructor(public bytes = new Uint8Array(1024)) {}

  add(text: string | undefined): void {
    if (text === undefined) this.absent.push(this.length);
    this.length++;
    if (this.waiting.push(text ?? '') >= TEXTS_AT_ONCE) this.settle();
  }

  /** Call before reading `bytes`, `size` or `offsets`. */
  settle(): void {
    const all = this.waiting.join('');
    const most = this.size + all.length * 3;
    if (most > this.bytes.length) {
      const larger = new Uint8Array(Math.max(most, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    const write = (text: string): number => encoder.encodeInto(text, this.bytes.subarray(this.size)).written;
    const isAscii = write(all) === all.length;
    for (const text of this.waiting) {
      this.size += isAscii ? text.length : write(text);
      this.offsets.push(this.size);
    }
    this.waiting = [];
  }
}

export class Chunk {
  readonly ids: number[] = [];
  readonly times: number[] = [];
  readonly texts: { name: (typeof TEXT_COLUMNS)[number]; column: TextColumn }[];
  readonly keys: TextColumn;
  readonly values: TextColumn;
  /** Where each entry's fields start among the keys and values. */
  readonly fieldOffsets = [0];
  private rawLength = 0;

  /** Takes over the buffers of a chunk that is done with, since the collector is slow to free such things. */
  constructor(spent?: Chunk) {
    this.texts = TEXT_COLUMNS.map((name, index) => ({
      name,
      column: new TextColumn(spent?.texts[index]?.column.bytes),
    }));
    this.keys = new TextColumn(spent?.keys.bytes);
    this.values = new TextColumn(spent?.values.bytes);
  }

  get length(): number {
    return this.ids.length;
  }

  get page(): number {
    return pageOf(this.ids[0] ?? 0);
  }

  takes(id: number): boolean {
    return (
      this.length === 0 || (this.length < MAX_ROWS && this.rawLength < MAX_BYTES && pageOf(id) === this.page)
    );
  }

  add(id: number, entry: Entry): void {
    this.ids.push(id);
    this.times.push(entry.time);
    this.rawLength += entry.raw.length;
    for (const { name, column } of this.texts) column.add(entry[name]);
    for (const key in entry.fields) {
      // Two such keys could encode alike, and one repeated key fails a whole insert.
      if (!key.isWellFormed()) continue;
      this.keys.add(key);
      const value = entry.fields[key] as FieldValue;
      this.values.add(typeof value === 'string' ? value : valueText(value));
    }
    this.fieldOffsets.push(this.keys.length);
  }
}
