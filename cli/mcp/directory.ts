// Follows the working directory's runs: the kept ones from their files, and live ones, kept or not, over a link.

import type { KeptRun } from '../../appender/kept/kept-runs.ts';
import { nextStretch } from '../../protocol/history/holdings.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { createSession } from '../../protocol/session/keys.ts';
import type { SourceInfo } from '../../protocol/stream/record.ts';
import type { Introduction } from '../../protocol/together/introduction.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import { Reader } from '../../reader/sync/reader.ts';
import type { SourceMemory } from '../../reader/sync/source.ts';
import { rememberedKeys } from '../append/remembered.ts';
import { keptHere } from '../open/stored-run.ts';
import type { Gathered } from '../query/gathered.ts';
import { serverAddress } from '../shared/options.ts';

export class Directory {
  private readonly kept = keptHere();
  private readonly holdings = this.kept.holdings(() => true);
  /** By source id, the last record read from disk. */
  private readonly cursors = new Map<string, number>();
  private readonly reader: Reader;
  private reading = Promise.resolve();
  private started = false;

  constructor(
    private readonly into: Gathered,
    private readonly maxEntries: number,
    private readonly note: (message: string) => void,
    introduction: Introduction,
  ) {
    const { reader: ticket } = createSession(
      serverAddress(process.env.PEERTAIL_SIGNAL),
      rememberedKeys(false),
    );
    this.reader = new Reader({
      ticket,
      platform: nodePlatform,
      passive: true,
      introduction,
      sink: {
        batch: (source, batch) => into.addBatch(source, batch),
        gap: (source, { count }) => this.noteGap(source, count),
        source: ({ info, state, exit }) =>
          void Object.assign(this.memoryOf(info), { state }, exit && { exit }),
      },
    });
  }

  /** Reads what has been written to disk since. */
  refresh(): Promise<void> {
    const reading = this.reading.then(() => this.readKept());
    this.reading = reading.catch(() => {});
    return reading;
  }

  close(): Promise<void> {
    return this.reader.close();
  }

  private async readKept(): Promise<void> {
    const runs = await this.kept.list();
    if (!this.started) this.skipOldest(runs);
    this.started = true;
    for (const run of runs) await this.readRun(run);
  }

  private skipOldest(runs: KeptRun[]): void {
    let entries = 0;
    const skipped = runs.toReversed().filter(({ first, last }, newer) => {
      entries += last - first + 1;
      return newer > 0 && entries > this.maxEntries;
    });
    for (const { source } of skipped) this.cursors.set(source.id, Number.POSITIVE_INFINITY);
    if (skipped.length > 0)
      this.note(`Left out, to save memory: the oldest ${plural(skipped.length, 'run')}.`);
  }

  private async readRun({ token, source, last, exit }: KeptRun): Promise<void> {
    for (
      let after = this.cursors.get(source.id) ?? 0;
      after < last || (after === last && exit && !this.memoryOf(source).exit);
    ) {
      const { stretch } = (await nextStretch(token, this.holdings, source.id, after)) ?? {};
      if (!stretch) return;
      const memory = this.memoryOf(source);
      if (stretch.first > after + 1) this.noteGap(source, stretch.first - after - 1);
      for (const batch of stretch.batches) await this.into.addBatch(memory.info, batch);
      this.into.store.commit(this.maxEntries);
      memory.exit ??= stretch.exit;
      after = stretch.last;
      this.cursors.set(source.id, after);
    }
  }

  private memoryOf(info: SourceInfo): SourceMemory {
    const memory = this.into.sources.get(info.id) ?? { info, cursor: 0, missed: 0 };
    this.into.sources.set(info.id, memory);
    return memory;
  }

  private noteGap({ name }: SourceInfo, count: number): void {
    this.note(`Gap: ${plural(count, 'entry', 'entries')} of ${name} can no longer be had.`);
  }
}
