// One feed's view of a journal whose older batches are on disk.

import { signatureOf } from '../../protocol/history/chain.ts';
import type { BatchLog } from '../../protocol/stream/feed.ts';
import type { Batch } from '../../protocol/stream/record.ts';
import { lastOf } from '../../protocol/stream/record.ts';
import type { Keeper } from './batch-sink.ts';
import type { Journal } from './journal.ts';
/** Calls `onReady` when what it was asked for has been read. */
export function keptLog(journal: Journal, older: Keeper['read'], onReady: () => void): BatchLog {
  let read: { after: number; batches: Batch[] | undefined } | undefined;
  let reading = false;
  const fetch = async (after: number): Promise<void> => {
    reading = true;
    const stretch = await older(after);
    const last = stretch?.batches.at(-1);
    if (stretch && last) last.signature = signatureOf(stretch);
    const isUseful = stretch && last && stretch.first < journal.first;
    read = {
      after,
      batches: isUseful ? stretch.batches.filter((batch) => lastOf(batch) > after) : undefined,
    };
    reading = false;
    onReady();
  };
  return {
    get last() {
      return journal.last;
    },
    get exit() {
      return journal.exit;
    },
    get endSignature() {
      return journal.endSignature;
    },
    read(after, maxBytes) {
      if (after + 1 >= journal.first) return journal.read(after, maxBytes);
      if (read?.after === after) return read.batches ?? journal.read(after, maxBytes);
      if (!reading) void fetch(after);
      return undefined;
    },
  };
}
