// `read --since`: prints the archive's records first, and holds the live ones back until then.
import { decodeBatch } from '../protocol/batch.ts';
import { Ranges } from '../protocol/ranges.ts';
import type { Batch, SourceInfo } from '../protocol/record.ts';
import { MAX_PAGE_RECORDS } from '../protocol/stream/messages.ts';
import type { Reader } from '../reader/reader.ts';
import type { Printer } from './printer.ts';
import { warn } from './say.ts';

export class Since {
  done = false;
  private readonly oldest: number;
  /** What history gave, by source. The live feeds overlap it. */
  private readonly given = new Map<string, Ranges>();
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

  async printLive(source: SourceInfo, batch: Batch): Promise<void> {
    await this.finished;
    const given = this.given.get(source.id);
    await this.printer.print(
      source,
      decodeBatch(batch).filter(({ seq, time }) => time >= this.oldest && !given?.has(seq)),
    );
  }

  /** Call when the reader's status changes. Rejects with a UsageError where history breaks off. */
  async review(reader: Reader): Promise<void> {
    const { signal, connecting, archive } = reader.status;
    if (this.started || signal.state !== 'online' || (connecting > 0 && !archive)) return;
    this.started = true;
    if (archive) await this.printHistory(reader);
    else
      warn('No archiver serves this session, so --since reaches back only as far as the running sources do.');
    this.done = true;
    this.finish();
  }

  private async printHistory(reader: Reader): Promise<void> {
    const query = { filter: this.filter, limit: MAX_PAGE_RECORDS };
    for (let page = await reader.history({ ...query, sinceMs: this.sinceMs }); ; ) {
      for (const { source, batch } of page.batches) {
        const given = this.given.get(source.id) ?? new Ranges();
        const records = decodeBatch(batch).filter(({ seq }) => !given.has(seq));
        given.add(batch);
        this.given.set(source.id, given);
        await this.printer.print(source, records);
      }
      if (page.next === undefined) return;
      page = await reader.history({ ...query, after: page.next });
    }
  }
}
