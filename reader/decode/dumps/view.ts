// What one payload shows, and the entry that a dump becomes.
import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import type { Entry, Fields, Level } from '../entry.ts';
import type { JsonObject } from '../parse/json.ts';
import { lineEntry } from '../parse/line.ts';
import type { Dump, Part } from './dump.ts';
import { plainText } from './plain-text.ts';

export interface View {
  parts: Part[];
  level?: Level;
  /** Stands until `label()` gives another. */
  label?: string;
  color?: string;
  fields?: Fields;
}

/** By payload type. */
export type Viewers = Record<string, (content: JsonObject) => View>;

export function dumpEntry(source: SourceInfo, record: LogRecord, kind: Dump['kind'], view: View): Entry {
  // A notice is the kind of line whose text is cleaned and marked if cut, but not parsed.
  const entry = lineEntry(source, { ...record, kind: 'notice', text: plainText(view.parts) });
  entry.fields = { ...view.fields, ...entry.fields };
  entry.level = view.level ?? 'info';
  entry.raw = record.text;
  entry.dump = { kind, parts: view.parts };
  return entry;
}
