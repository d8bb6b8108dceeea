// Turns a line or multi-line block into an entry.
import type { LogRecord, SourceInfo } from '../../protocol/record.ts';
import type { Entry } from '../entry.ts';
import { stripEscapes } from './escapes.ts';
import { parseObject } from './json.ts';
import type { Parsed } from './parsed.ts';
import { readStructured } from './structured.ts';

/** Never throws: what cannot be parsed stays as text. */
export function lineEntry(source: SourceInfo, record: LogRecord): Entry {
  const parsed: Parsed = {
    zone: source.zone,
    received: record.time,
    time: undefined,
    level: undefined,
    stream: record.stream,
    fields: { ...source.fields },
  };
  const object = parseObject(record.text);
  const message = (object && readStructured(object, parsed)) ?? record.text;
  return {
    id: `${source.id}:${record.seq}`,
    sourceId: source.id,
    source: source.name,
    seq: record.seq,
    received: record.time,
    time: parsed.time ?? record.time,
    level: parsed.level ?? 'info',
    message: stripEscapes(message),
    stream: record.stream,
    fields: parsed.fields,
    raw: record.text,
  };
}
