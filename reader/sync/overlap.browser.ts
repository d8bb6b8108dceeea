// The page's store drops the records that it has, in its worker. So the page itself needs no decompressor.
import type { Batch } from '../../protocol/stream/record.ts';

export function withoutOverlap(batch: Batch, _firstNew: number): Batch {
  return batch;
}
