// Regroups batches for loading. A source that writes a line at a time leaves a batch for each, and a
// million blocks would cost far more than their entries.
import { decodeBatch, encodeBatch } from '../../../protocol/stream/batch.ts';
import { lastOf } from '../../../protocol/stream/record.ts';
import type { SourceBatch } from '../../format/session-file.ts';

const SMALL_BYTES = 1024;
const MAX_JOINED_RECORDS = 500;

/** Takes items off the end until they hold `records` records, or none is left. */
export function takeNewest<Item>(items: Item[], records: number, countOf: (item: Item) => number): Item[] {
  let from = items.length;
  for (let taken = 0; from > 0 && taken < records; ) taken += countOf(items[--from] as Item);
  return items.splice(from);
}

/** The result has each source's batches in order. */
export function joinSmall(batches: SourceBatch[]): SourceBatch[] {
  const runs: SourceBatch[][] = [];
  const sorted = batches.toSorted(
    (a, b) => a.source.id.localeCompare(b.source.id) || a.batch.first - b.batch.first,
  );
  for (const next of sorted) {
    const run = runs.at(-1);
    if (run && continues(run, next)) run.push(next);
    else runs.push([next]);
  }
  return runs.flatMap(joined);
}

function continues(run: SourceBatch[], { source, batch }: SourceBatch): boolean {
  const [first, last] = [run[0], run.at(-1)] as [SourceBatch, SourceBatch];
  return (
    source.id === last.source.id &&
    batch.first === lastOf(last.batch) + 1 &&
    Math.max(batch.data.length, last.batch.data.length) <= SMALL_BYTES &&
    lastOf(batch) - first.batch.first < MAX_JOINED_RECORDS
  );
}

function joined(run: SourceBatch[]): SourceBatch[] {
  const [first, second] = run;
  if (!first || !second) return run;
  try {
    return [{ source: first.source, batch: encodeBatch(run.flatMap(({ batch }) => decodeBatch(batch))) }];
  } catch {
    // Apart, only the damaged one is lost, and that is reported when it is added.
    return run;
  }
}
