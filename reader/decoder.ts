// Turns batches into changes to a reader's view.
import { decodeBatch } from '../protocol/batch.ts';
import type { Batch, LogRecord, SourceInfo } from '../protocol/record.ts';
import type { Change } from './entry.ts';
import { lineEntry } from './parse/line.ts';

/** One per view. Each record must come once, but batches may come in any order. */
export class Decoder {
  /** Throws a ProtocolError for a damaged batch. */
  decode(source: SourceInfo, batch: Batch): Change[] {
    return this.apply(source, decodeBatch(batch));
  }

  apply(source: SourceInfo, records: readonly LogRecord[]): Change[] {
    return records.map((record) => ({ type: 'add', entry: lineEntry(source, record) }));
  }
}
