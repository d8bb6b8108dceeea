// The entries of all targets, in one store.
import { getHeapStatistics } from 'node:v8';
import { partition } from '../../protocol/common/partition.ts';
import { UsageError } from '../../protocol/errors.ts';
import type { Batch, LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import type { Block } from '../../reader/store/batch-set.ts';
import { Patterns } from '../../reader/store/patterns/patterns.ts';
import type { Row } from '../../reader/store/rows.ts';
import { Store } from '../../reader/store/store.ts';
import { lastRunOf, type SourceMemory } from '../../reader/sync/source.ts';
import { plural } from '../shared/say.ts';

const MAX_HEAP_SHARE = 0.8;

export class Gathered {
  /** Its list shows what was added once `store.commit` is called. */
  readonly store = new Store();
  readonly patterns = new Patterns(this.store.rows);
  /** By id. Those of a link change as they go on. */
  readonly sources = new Map<string, SourceMemory>();
  /** By source id. The store does not list these, as they were never batches. */
  private readonly fileBlocks = new Map<string, Block[]>();
  private turn: Promise<unknown> = Promise.resolve();

  /** `onRecords` hears how many were added. */
  constructor(private readonly onRecords: (count: number) => void = () => {}) {}

  get lastRun(): string | undefined {
    return lastRunOf(this.sources.values());
  }

  /** Rejects with a ProtocolError for a damaged batch, and with a UsageError when memory runs out. */
  addBatch(source: SourceInfo, batch: Batch): Promise<void> {
    if (!this.sources.has(source.id)) this.sources.set(source.id, { info: source, cursor: 0, missed: 0 });
    const adding = this.turn.then(async () => {
      const arrivals = this.store.blocks.add(source, batch);
      await this.store.prepare(arrivals);
      for (const arrival of arrivals) this.store.apply(arrival);
      this.added(batch.count);
    });
    this.turn = adding.catch(() => {});
    return adding;
  }

  /** The next records of a log file. Compressing them into a batch would take longer than all else. */
  addRecords(source: SourceInfo, records: LogRecord[]): void {
    const blocks = this.fileBlocks.get(source.id) ?? [];
    this.fileBlocks.set(source.id, blocks);
    let at = blocks.at(-1)?.lastAt ?? 0;
    const places = records.map(({ time }) => {
      at = Math.max(at, time);
      return at;
    });
    const batch = { first: records[0]?.seq ?? 1, count: records.length, data: new Uint8Array() };
    const block = {
      ...batch,
      source,
      firstAt: places[0] ?? at,
      lastAt: at,
      received: at,
      weight: 0,
      rows: [],
    };
    blocks.push(block);
    this.store.apply({ block, records, places });
    this.added(records.length);
  }

  find(entryId: string): Row | undefined {
    const [sourceId = '', number] = entryId.split(':');
    const [blocks, seq] = [this.fileBlocks.get(sourceId), Number(number)];
    if (!blocks) return this.store.find(entryId);
    const block = blocks[partition(blocks, ({ first, count }) => first + count <= seq)];
    return block?.rows[seq - block.first];
  }

  private added(count: number): void {
    this.onRecords(count);
    const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
    if (used > limit * MAX_HEAP_SHARE)
      throw new UsageError(
        `Memory is full after ${plural(this.store.rows.count, 'entry', 'entries')}: ask about less, or allow more with NODE_OPTIONS=--max-old-space-size=8192.`,
      );
  }
}
