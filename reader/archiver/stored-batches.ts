// What the archiver can pass on of each source: the latest insert from memory, the rest from the store.

import type { BatchLog } from '../../protocol/stream/feed.ts';
import { type Batch, lastOf } from '../../protocol/stream/record.ts';
import type { Source } from '../sync/source.ts';
import type { History } from './history.ts';

const RETRY_MS = 2000;

export class StoredBatches {
  /** The last record that is stored, or known to be missing. */
  last: number;
  /** When the source last stored anything or changed its state. */
  activeAt = 0;
  /** The batches of the latest insert, for the readers that keep up. */
  recent: Batch[] = [];

  constructor(public source: Source) {
    this.last = source.cursor;
  }

  /** A log for one feed. Calls `onReady` when what it was asked for has been fetched. */
  logFor(history: History, left: AbortSignal, onReady: () => void): BatchLog {
    const stored = this;
    let fetched: { after: number; through: number; batches: Batch[] } | undefined;
    let fetching = false;
    const fetch = async (after: number): Promise<void> => {
      fetching = true;
      const through = stored.last;
      const batches = await history.following(stored.source.info.id, after, left).catch(() => undefined);
      if (batches) fetched = { after, through, batches };
      else await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      fetching = false;
      onReady();
    };
    return {
      get last() {
        return stored.last;
      },
      get exit() {
        return stored.source.exit;
      },
      read(after, maxBytes) {
        const held =
          runAfter(fetched?.batches ?? [], after, maxBytes, fetched?.after) ??
          runAfter(stored.recent, after, maxBytes);
        if (held) return held;
        if (fetched?.after === after && fetched.through === stored.last) return [];
        if (!fetching) void fetch(after);
        return undefined;
      },
    };
  }
}

/** Undefined unless `batches` go on right after `after`, or are all that follows `askedAfter`. */
function runAfter(
  batches: Batch[],
  after: number,
  maxBytes: number,
  askedAfter?: number,
): Batch[] | undefined {
  const start = batches.findIndex((batch) => lastOf(batch) > after);
  const first = batches[start];
  if (!first || (first.first > after + 1 && askedAfter !== after)) return undefined;
  const run = [first];
  let bytes = first.data.length;
  for (const batch of batches.slice(start + 1)) {
    if (bytes >= maxBytes || batch.first !== lastOf(run.at(-1) as Batch) + 1) break;
    run.push(batch);
    bytes += batch.data.length;
  }
  return run;
}
