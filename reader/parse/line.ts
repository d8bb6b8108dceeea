// Turns a line or multi-line block into an entry.
import type { LogRecord, SourceInfo } from '../../protocol/record.ts';
import type { Entry } from '../entry.ts';

/** Never throws: what cannot be parsed stays as text. */
export function lineEntry(source: SourceInfo, record: LogRecord): Entry {
  return {
    id: `${source.id}:${record.seq}`,
    sourceId: source.id,
    source: source.name,
    seq: record.seq,
    received: record.time,
    time: record.time,
    level: 'info',
    message: record.text,
    stream: record.stream,
    fields: { ...source.fields },
    raw: record.text,
  };
}
