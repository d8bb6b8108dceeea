// `read --since`: prints the archive's records first, holds the live ones back until then, and says what neither has.

import { localTime } from '../../protocol/stream/clock.ts';
import { MAX_PAGE_RECORDS, type Span } from '../../protocol/stream/messages.ts';
import { Ranges } from '../../protocol/stream/ranges.ts';
import {
  type Batch,
  type Gap,
  type LogRecord,
  lastOf,
  type SourceInfo,
} from '../../protocol/stream/record.ts';
import { filterForArchiver } from '../../reader/filter/for-archiver.ts';
import type { HistoryPage } from '../../reader/sync/archive-link.ts';
import type { Reader } from '../../reader/sync/reader.ts';
import type { Source } from '../../reader/sync/source.ts';
import { plural, say, warn } from '../shared/say.ts';
import type { Printer } from './printer.ts';
import { reportGap } from './source-notices.ts';

export class Since {
  done = false;
  private readonly oldest: number;
  /** What history gave, by source. The live feeds overlap it. */
  private readonly given = new Map<string, Ranges>();
  /** What history covered, by source, its holes included. */
  private readonly covered = new Map<string, Span>();
  /** Entries left out by a clock that cannot be compared with ours, and not yet reported. By source. */
  private readonly doubted = new Map<string, { name: string; count: number }>();
  private askedAll = false;
  private started = false;
  private finish = (): void => {};
  private readonly finished = new Promise<void>((resolve) => {
    this.finish = resolve;
  });

  constructor(
    private readonly printer: Printer,
    private readonly sinceMs: number,
    private readonly filter: string | undefined,
  ) {
    this.oldest = Date.now() - sinceMs;
  }

  /** For the live feeds. */
  async print(source: SourceInfo, batch: Batch): Promise<void> {
    await this.finished;
    const given = this.given.get(source.id);
    await this.printer.print(
      source,
      batch,
      (record) => !given?.has(record.seq) && this.isRecent(source, record),
    );
  }

  /** Reports the part of a live feed's gap that history has not accounted for. */
  async gap(source: SourceInfo, gap: Gap): Promise<void> {
    await this.finished;
    const { first = 1, last = 0 } = this.covered.get(source.id) ?? {};
    const count = gap.count - Math.max(0, Math.min(last, lastOf(gap)) - Math.max(first, gap.first) + 1);
    if (count > 0) reportGap(source, { ...gap, count });
  }

  /** A live feed starts after `count` records. History has dealt with those that were stored by then. */
  async skipped(source: SourceInfo, count: number): Promise<void> {
    const cameLater = this.done;
    await this.finished;
    const unseen = count - (this.covered.get(source.id)?.last ?? (cameLater ? 0 : count));
    if (unseen > 0)
      warn(
        `Skipped ${plural(unseen, 'entry', 'entries')} of ${source.name}: run this again to get them from the archive.`,
      );
  }

  /** Call when the reader's status changes. Rejects with a UsageError where history breaks off. */
  async review(reader: Reader): Promise<void> {
    const { signal, connecting, archive, asking } = reader.status;
    if (signal.state !== 'online' || (connecting > 0 && !archive)) return;
    if (!this.askedAll && (archive || !asking)) {
      this.askedAll = true;
      if (!archive) reportNoPast([...reader.sources.values()]);
    }
    if (this.started) return;
    this.started = true;
    if (archive) await this.printHistory(reader);
    this.done = true;
    this.finish();
  }

  /** Call when a source is over, and without one before leaving. */
  reportLeftOut(sourceId?: string): void {
    for (const [id, doubt] of this.doubted) {
      if (doubt.count === 0 || id !== (sourceId ?? id)) continue;
      say(
        `Left out ${plural(doubt.count, 'entry', 'entries')} of ${doubt.name}, as too old by its own clock.`,
      );
      doubt.count = 0;
    }
  }

  private isRecent(source: SourceInfo, { time }: LogRecord): boolean {
    if (localTime(source, time) >= this.oldest) return true;
    if (source.skew !== undefined) return false;
    const doubt = this.doubted.get(source.id) ?? { name: source.name, count: 0 };
    if (source.shared === undefined && !this.doubted.has(source.id))
      warn(
        `Leaving out entries of ${source.name} that are too old by its own clock. If that is slow, upgrade its peertail.`,
      );
    doubt.count++;
    this.doubted.set(source.id, doubt);
    return false;
  }

  private async printHistory(reader: Reader): Promise<void> {
    const query = { filter: this.filter && filterForArchiver(this.filter), limit: MAX_PAGE_RECORDS };
    let countable = true;
    let page = await reader.history({ ...query, sinceMs: this.sinceMs });
    for (; ; page = await reader.history({ ...query, after: page.next })) {
      const spans = page.spans ?? (query.filter ? undefined : spansOf(page));
      countable &&= spans !== undefined;
      for (const span of spans ?? []) this.cover(span);
      for (const { source, batch } of page.batches) await this.printStored(source, batch);
      if (page.next === undefined) break;
    }
    if (!countable)
      return warn('The archiver cannot say whether its history has gaps: leave out --filter to see them.');
    for (const { name, first, last, count } of this.covered.values()) {
      const missing = last - first + 1 - count;
      if (missing > 0) warn(`Gap: the archive lacks ${plural(missing, 'entry', 'entries')} of ${name}.`);
    }
  }

  private async printStored(source: SourceInfo, batch: Batch): Promise<void> {
    const given = this.given.get(source.id) ?? new Ranges();
    this.given.set(source.id, given);
    // The archive goes by when it stored a record, which is all there is to go by for an unknown clock.
    const isDue = (record: LogRecord): boolean => source.skew === undefined || this.isRecent(source, record);
    await this.printer.print(source, batch, (record) => !given.has(record.seq) && isDue(record));
    given.add(batch);
    const span = this.covered.get(source.id);
    // A source that started in the period is due from its first record.
    if (span && localTime(source, source.started) >= this.oldest) span.first = 1;
  }

  private cover(span: Span): void {
    const { first, last, count } = this.covered.get(span.id) ?? { ...span, count: 0 };
    this.covered.set(span.id, {
      ...span,
      first: Math.min(first, span.first),
      last: Math.max(last, span.last),
      count: count + span.count,
    });
  }
}

function reportNoPast(sources: Source[]): void {
  if (sources.some(({ handedOn }) => handedOn)) return;
  warn(
    'No archiver serves this session, and nobody has earlier runs of that period, so --since reaches back only as far as the running sources do.',
  );
  if (sources.length === 0) say('Waiting for a run to start.');
}

/** For an archiver that states none. Without a filter, a page holds all that is stored. */
function spansOf({ batches }: HistoryPage): Span[] {
  return batches.map(({ source: { id, name }, batch }) => ({
    id,
    name,
    first: batch.first,
    last: lastOf(batch),
    count: batch.count,
  }));
}
