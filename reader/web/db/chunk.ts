// Entries on their way into DuckDB, as columns of UTF-8 in Arrow's layout.
import type { Entry, FieldValue } from '../../entry.ts';
import { TEXT_PARTS } from '../../filter/filter.ts';
import { valueText, wellFormed } from '../../filter/value.ts';

/** Each run of this many row ids has a table of its own, as only dropping a table gives its memory back. */
const PAGE_ROWS = 65_536;
const MAX_ROWS = 8192;
const MAX_BYTES = 8 * 1024 * 1024;
/** Below this length a loop beats a call to the encoder. */
const SHORT_TEXT = 48;
export const TEXT_COLUMNS = ['level', ...TEXT_PARTS] as const;

const encoder = new TextEncoder();

export function pageOf(id: number): number {
  return Math.floor(id / PAGE_ROWS);
}

export class TextColumn {
  size = 0;
  readonly offsets = [0];
  /** The positions that have no value. */
  readonly absent: number[] = [];

  constructor(public bytes = new Uint8Array(1024)) {}

  add(text: string | undefined): void {
    if (text === undefined) this.absent.push(this.offsets.length - 1);
    else this.append(text);
    this.offsets.push(this.size);
  }

  private append(text: string): void {
    const most = this.size + text.length * 3;
    if (most > this.bytes.length) {
      const larger = new Uint8Array(Math.max(most, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    const { bytes, size } = this;
    let copied = 0;
    if (text.length < SHORT_TEXT) {
      for (; copied < text.length && text.charCodeAt(copied) < 128; copied++) {
        bytes[size + copied] = text.charCodeAt(copied);
      }
    }
    this.size += copied === text.length ? copied : encoder.encodeInto(text, bytes.subarray(size)).written;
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
      if (wellFormed(key) !== key) continue;
      this.keys.add(key);
      this.values.add(valueText(entry.fields[key] as FieldValue));
    }
    this.fieldOffsets.push(this.keys.offsets.length - 1);
  }
}
