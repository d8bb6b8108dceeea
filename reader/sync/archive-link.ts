// A reader's link to an archiver: asks for pages of history.
import { ProtocolError, UsageError } from '../../protocol/errors.ts';
import type { Link } from '../../protocol/link/link.ts';
import {
  type AppenderMessage,
  encodeMessage,
  type HistoryQuery,
  type Span,
} from '../../protocol/stream/messages.ts';
import type { Batch, SourceInfo } from '../../protocol/stream/record.ts';

export interface HistoryPage {
  /** Oldest first. They may overlap what the reader has, and with a filter they hold more than the matches. */
  batches: { source: SourceInfo; batch: Batch }[];
  /** The `before` or `after` of the following page. Absent at the end; an empty page need not be the last. */
  next?: string;
  /** Going forward, what the archive has of each source in the page's stretch of time, whatever the filter. */
  spans?: Span[];
}

export class ArchiveLink {
  private readonly pending = new Map<
    number,
    { resolve(page: HistoryPage): void; reject(error: Error): void }
  >();
  private requests = 0;

  constructor(
    readonly link: Link,
    private readonly skew: number | undefined,
  ) {}

  /** The archiver knows a source's clock against its own, and this reader the archiver's. */
  localised(source: SourceInfo): SourceInfo {
    const [first, second] = [source.skew, this.skew];
    return { ...source, skew: first === undefined || second === undefined ? undefined : first + second };
  }

  history(query: HistoryQuery): Promise<HistoryPage> {
    return new Promise((resolve, reject) => {
      this.pending.set(++this.requests, { resolve, reject });
      this.link.send(encodeMessage({ ...query, type: 'history', request: this.requests }));
    });
  }

  answer(head: Extract<AppenderMessage, { request: number }>, batches: Batch[]): void {
    const asker = this.pending.get(head.request);
    if (head.type === 'page_error') {
      asker?.reject(new UsageError(head.reason));
    } else {
      const sources = head.sources.map((source) => this.localised(source));
      const owned = batches.map((batch, index) => {
        const source = sources[head.owners[index] ?? -1];
        if (!source) throw new ProtocolError('a page holds a batch of no source');
        return { source, batch };
      });
      asker?.resolve({ batches: owned, next: head.next, spans: head.spans });
    }
    this.pending.delete(head.request);
  }

  end(): void {
    for (const { reject } of this.pending.values())
      reject(new UsageError('The connection to the archiver was lost: try again.'));
    this.pending.clear();
  }
}
