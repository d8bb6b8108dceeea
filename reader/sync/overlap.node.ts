// An archiver may cut its batches at other records than the appender did, so one may start with records already taken.
import { decodeBatch, encodeBatch } from '../../protocol/stream/batch.ts';
import type { Batch } from '../../protocol/stream/record.ts';

export function withoutOverlap(batch: Batch, firstNew: number): Batch {
  return encodeBatch(decodeBatch(batch).slice(firstNew - batch.first));
}
