// One reader that the archiver serves: offers it sources, feeds those it subscribes to, and answers for history.
import type { Recent } from '../../protocol/common/recent.ts';
import { ProtocolError, UsageError } from '../../protocol/errors.ts';
import { type Link, MAX_MESSAGE_BYTES } from '../../protocol/link/link.ts';
import { readableBy } from '../../protocol/stream/batch.ts';
import { Feed } from '../../protocol/stream/feed.ts';
import {
  decodeReaderMessage,
  encodeMessage,
  type HistoryQuery,
  headOf,
  type ReaderMessage,
} from '../../protocol/stream/messages.ts';
import type { SourceInfo } from '../../protocol/stream/record.ts';
import { causeOf } from './connection.ts';
import type { History } from './history.ts';
import type { StoredBatches } from './stored-batches.ts';

/** How much of a source a new reader is fed. The rest it can ask for as history. */
const BACKLOG_RECORDS = 10_000;
const MAX_REQUESTS = 4;

export class ServedReader {
  /** By source, so that a reader has one feed of each at most. */
  private readonly feeds = new Map<StoredBatches, { id: number; feed: Feed }>();
  private readonly byId = new Map<number, StoredBatches>();
  private requests = 0;
  private readonly leaving = new AbortController();

  constructor(
    private readonly link: Link,
    private readonly sources: Pick<Recent<StoredBatches>, 'get'>,
    private readonly history: History,
  ) {
    link.onMessage = (bytes) => {
      const message = decodeReaderMessage(bytes);
      if (message) this.receive(message);
    };
  }

  /** Drops the queries that are still waiting when the reader leaves. */
  get left(): AbortSignal {
    return this.leaving.signal;
  }

  offer(stored: StoredBatches, from = Math.max(0, stored.last - BACKLOG_RECORDS)): void {
    const { info, state, unverified } = stored.source;
    // While it runs, each reader takes and numbers its lines itself.
    if (unverified && state !== 'ended') return;
    this.link.send(
      encodeMessage({
        type: 'offer',
        source: info,
        from,
        last: stored.last,
        state: state === 'arriving' ? 'live' : state,
      }),
    );
  }

  pump(stored: StoredBatches): void {
    this.feeds.get(stored)?.feed.pump();
  }

  private receive(message: ReaderMessage): void {
    if (message.type === 'history') {
      void this.answer(message);
    } else if (message.type === 'ask') {
      const stored = this.sources.get(message.source);
      if (stored) this.offer(stored);
    } else if (message.type === 'subscribe') {
      this.subscribe(message);
    } else if ('feed' in message) {
      const stored = this.byId.get(message.feed);
      if (stored && message.type === 'ack') this.feeds.get(stored)?.feed.acknowledge(message);
      if (stored && (message.type === 'unsubscribe' || message.done)) this.drop(stored);
    }
  }

  private subscribe({ source, feed: id, after }: Extract<ReaderMessage, { type: 'subscribe' }>): void {
    const stored = this.sources.get(source);
    if (!stored) return;
    this.drop(stored);
    if (this.byId.has(id)) throw new ProtocolError('a subscription reuses the number of another');
    this.byId.set(id, stored);
    const log = stored.logFor(this.history, this.left, () => this.pump(stored));
    this.feeds.set(stored, { id, feed: new Feed(this.link, id, log, after) });
  }

  private drop(stored: StoredBatches): void {
    this.byId.delete(this.feeds.get(stored)?.id ?? -1);
    this.feeds.delete(stored);
  }

  /** Stops the feeds that are waiting for the store. */
  close(): void {
    this.feeds.clear();
    this.leaving.abort();
  }

  private async answer({ request, ...query }: Extract<ReaderMessage, { type: 'history' }>): Promise<void> {
    try {
      if (++this.requests > MAX_REQUESTS)
        throw new UsageError('Too many history requests at once: wait for the earlier ones.');
      this.link.send(await this.pageMessage(request, query));
    } catch (error) {
      this.link.send(encodeMessage({ type: 'page_error', request, reason: explain(error) }));
    } finally {
      this.requests--;
    }
  }

  private async pageMessage(request: number, query: HistoryQuery): Promise<Uint8Array> {
    const page = await this.history.page(query, this.left);
    const infoOf = (id: string): SourceInfo | undefined => this.sources.get(id)?.source.info;
    const owned = page.batches.flatMap(({ sourceId, batch }) => {
      const info = infoOf(sourceId);
      return info ? [{ info, batch }] : [];
    });
    const sources = [...new Set(owned.map(({ info }) => info))];
    const batches = owned.map(({ batch }) => readableBy(this.link.version, batch));
    const owners = owned.map(({ info }) => sources.indexOf(info));
    const spans = page.spans?.map((span) => ({ ...span, name: infoOf(span.id)?.name ?? span.id }));
    const head = { request, sources, owners, batches: batches.map(headOf), next: page.next, spans };
    const message = encodeMessage({ type: 'page', ...head }, batches);
    // The descriptions of many sources can outweigh their records.
    if (message.length <= MAX_MESSAGE_BYTES.reader || query.limit === 1) return message;
    return this.pageMessage(request, { ...query, limit: Math.min(query.limit, sources.length) >> 1 || 1 });
  }
}

/** ClickHouse's own words could tell a stranger about the operator's machines. */
function explain(error: unknown): string {
  if (error instanceof UsageError) return error.message;
  return /timeout|memory/i.test(causeOf(error))
    ? 'The archive took too long over this search: narrow the filter.'
    : 'The archive cannot be read just now: try again.';
}
