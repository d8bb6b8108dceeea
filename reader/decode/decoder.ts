// Turns batches into changes to a reader's view.
import { decodeBatch } from '../../protocol/stream/batch.ts';
import { localTime } from '../../protocol/stream/clock.ts';
import type { Batch, LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import { plainRecord } from '../../protocol/stream/utf8-record.ts';
import { consoleEntry } from './dumps/console.ts';
import { RayDecoder } from './dumps/ray.ts';
import type { Change } from './entry.ts';
import { lineEntry } from './parse/line.ts';

/** One per view. Each record must come once, but batches may come in any order. */
export class Decoder {
  private readonly ray: RayDecoder;

  /** `rayMemory` bounds, in characters, the recent Ray entries that are kept so that later calls can change them. */
  constructor(rayMemory?: number) {
    this.ray = new RayDecoder(rayMemory);
  }

  /** Throws a ProtocolError for a damaged batch. */
  decode(source: SourceInfo, batch: Batch): Change[] {
    return this.apply(source, decodeBatch(batch));
  }

  /** Never throws. */
  apply(source: SourceInfo, records: readonly LogRecord[]): Change[] {
    const changes: Change[] = [];
    for (const record of records) {
      const dumped = this.dumpChanges(source, record);
      if (dumped) changes.push(...dumped.map((change) => localised(source, change)));
      else changes.push({ type: 'add', entry: lineEntry(source, record) });
    }
    return changes;
  }

  /** Undefined for a line, and for a dump that cannot be read, which then shows as one. */
  private dumpChanges(source: SourceInfo, record: LogRecord): Change[] | undefined {
    try {
      if (record.kind === 'ray') return this.ray.apply(source, plainRecord(record));
      return record.kind === 'dump'
        ? [{ type: 'add', entry: consoleEntry(source, plainRecord(record)) }]
        : undefined;
    } catch {
      return undefined;
    }
  }
}

/** Copies, since the Ray decoder goes on from the entries that it gave. */
function localised(source: SourceInfo, change: Change): Change {
  if (!source.skew) return change;
  if ('received' in change) return { ...change, received: localTime(source, change.received) };
  if (!('entry' in change)) return change;
  return { ...change, entry: { ...change.entry, received: localTime(source, change.entry.received) } };
}
