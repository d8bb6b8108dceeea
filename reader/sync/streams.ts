// The stream protocol from the reader's side: takes links, and follows the sources that they offer.

import { ProtocolError } from '../../protocol/errors.ts';
import type { Channel } from '../../protocol/link/link.ts';
import type { ArchiveProof } from '../../protocol/session/archive-proof.ts';
import { skewOf } from '../../protocol/stream/clock.ts';
import {
  type AppenderMessage,
  decodeAppenderMessage,
  encodeMessage,
  type Offer,
} from '../../protocol/stream/messages.ts';
import type { Batch, Control, Provenance, SourceInfo } from '../../protocol/stream/record.ts';
import { ArchiveLink } from './archive-link.ts';
import type { Sink, Source, SourceMemory } from './source.ts';
import { SourceRoute } from './source-route.ts';
import { Subscription } from './subscription.ts';

// A reader can run for weeks on a public stream. Past this, it forgets the sources that went longest ago.
const MAX_NEW_SOURCES = 10_000;
const MAX_ASKS = 100;

/** What the streams need to know of the session around them. */
export interface Surroundings {
  dialling(sourceId: string): boolean;
  /** Whether an archiver is announced, linked or not. */
  expectsArchiver(): boolean;
  maySpeakForOthers(remoteId: string, proof: ArchiveProof): boolean;
  /** Whether to take these batches from the appender itself. If not, its link is about to be closed. */
  admits(source: SourceInfo, batches: Batch[]): boolean;
  /** The source as this reader sees it. */
  regard(source: SourceInfo): SourceInfo;
  /** `archive` or `silent` changed. */
  onChange(): void;
}

const ALONE: Surroundings = {
  dialling: () => false,
  expectsArchiver: () => false,
  maySpeakForOthers: () => false,
  admits: () => true,
  regard: (source) => source,
  onChange() {},
};

/** What has come over one link. */
interface LinkState {
  channel: Channel;
  own?: SourceRoute;
  archive?: ArchiveLink;
}

export class Streams {
  readonly sources = new Map<string, Source>();
  private readonly routes = new Map<string, SourceRoute>();
  private readonly feeds = new Map<number, SourceRoute>();
  private readonly archives = new Set<ArchiveLink>();
  private readonly introducing = new Set<Channel>();
  /** Offered by an archiver while a direct link is being tried. */
  private readonly undecided = new Set<SourceRoute>();
  private readonly maxSources: number;
  private lastFeed = 0;

  constructor(
    private readonly sink: Sink,
    known: readonly SourceMemory[] = [],
    private readonly around: Surroundings = ALONE,
  ) {
    for (const memory of known)
      this.sources.set(memory.info.id, { ...memory, state: memory.exit ? 'ended' : 'lost' });
    this.maxSources = known.length + MAX_NEW_SOURCES;
  }

  /** The newest link to an archiver. */
  get archive(): ArchiveLink | undefined {
    return [...this.archives].at(-1);
  }

  /** The peers that are linked but have yet to say all that they have. */
  get silent(): string[] {
    return [...this.introducing].map(({ remoteId }) => remoteId);
  }

  add(channel: Channel): void {
    this.introducing.add(channel);
    const link: LinkState = { channel };
    channel.onMessage = (bytes) => {
      const message = decodeAppenderMessage(bytes);
      if (message) this.receive(link, message.head, message.batches);
    };
    channel.onEnd = () => this.remove(link);
  }

  /** Call when a try at a direct link may have failed. */
  review(): void {
    for (const route of this.undecided) {
      if (this.around.dialling(route.subscription.source.info.id)) continue;
      this.undecided.delete(route);
      route.review();
    }
  }

  /** The last record received of a source. Undefined where it is whole, or something better than a holder has it. */
  wantedAfter(sourceId: string): number | undefined {
    const [source, route] = [this.sources.get(sourceId), this.routes.get(sourceId)];
    if (source?.exit || source?.unverified || route?.direct || route?.subscription.supply) return undefined;
    return route?.subscription.received ?? source?.cursor ?? 0;
  }

  /** For a source whose description a holder has proved. */
  handedOn(info: SourceInfo, provenance: Provenance): Subscription {
    const isNew = !this.sources.has(info.id);
    const { subscription } = this.routeOf(info);
    Object.assign(subscription.source, { provenance }, isNew && { past: true });
    return subscription;
  }

  control(sourceId: string, control: Control): void {
    this.routes.get(sourceId)?.direct?.send(encodeMessage({ type: 'control', ...control }));
  }

  private receive(link: LinkState, head: AppenderMessage, batches: Batch[]): void {
    if ('feed' in head) this.feed(link, head, batches);
    else if (head.type === 'source') this.meetAppender(link, head);
    else if (head.type === 'archive') this.meetArchiver(link, head);
    else if (!link.archive) throw new ProtocolError('an appender spoke for other sources');
    else if (head.type === 'offer')
      this.takeOffer(link.channel, { ...head, source: link.archive.localised(head.source) });
    else if (head.type !== 'offered') link.archive.answer(head, batches);
    if (head.type === 'source' || head.type === 'offered') {
      this.introducing.delete(link.channel);
      this.around.onChange();
    }
  }

  private feed(
    { channel, own }: LinkState,
    head: Extract<AppenderMessage, { feed: number }>,
    batches: Batch[],
  ): void {
    const route = this.feeds.get(head.feed);
    const supply = route?.subscription.supply;
    if (!route || supply?.feed !== head.feed || supply.channel !== channel) return;
    const { subscription } = route;
    if (head.type === 'end') {
      subscription.end(head.last, head.exit);
    } else if (head.type === 'signed') {
      subscription.signature(head.signature);
    } else if (head.type === 'gap') {
      if (!this.around.expectsArchiver() || !route.fill(head, this.archive?.channel)) subscription.gap(head);
    } else if (route !== own || this.around.admits(subscription.source.info, batches)) {
      subscription.batches(batches);
    }
    route.review();
  }

  private meetAppender(
    link: LinkState,
    { source, now, provenance }: Extract<AppenderMessage, { type: 'source' }>,
  ): void {
    const info = { ...source, skew: skewAt(link.channel, now, this.sources.get(source.id)?.info.skew) };
    if (info.id !== link.channel.remoteId) throw new ProtocolError('an appender spoke for another source');
    if (link.own || link.archive) throw new ProtocolError('an appender introduced itself twice');
    link.own = this.routeOf(info);
    Object.assign(link.own.subscription.source, {
      info: this.around.regard(info),
      past: undefined,
      provenance,
    });
    link.own.direct = link.channel;
    link.own.review();
  }

  private meetArchiver(link: LinkState, proof: ArchiveProof & { now?: number }): void {
    if (link.own || link.archive || !this.around.maySpeakForOthers(link.channel.remoteId, proof)) {
      throw new ProtocolError('a peer posed as the archiver without the keys for it');
    }
    link.archive = new ArchiveLink(link.channel, skewAt(link.channel, proof.now));
    this.archives.add(link.archive);
    const unfinished = [...this.sources.values()].filter(({ exit, unverified }) => !exit && !unverified);
    for (const { info } of unfinished.slice(-MAX_ASKS))
      link.channel.send(encodeMessage({ type: 'ask', source: info.id }));
  }

  private takeOffer(channel: Channel, offer: Offer): void {
    const known = this.sources.get(offer.source.id);
    // Each reader numbers an unverified source's lines itself, so the archiver's numbers do not fit ours.
    if (known?.exit || known?.unverified) return;
    const route = this.routeOf(offer.source);
    const { source } = route.subscription;
    source.past = offer.state !== 'live' && (known ? known.past : true);
    route.offer = { ...offer, channel };
    if (this.around.dialling(offer.source.id)) this.undecided.add(route);
    else route.review();
  }

  private remove({ channel, own, archive }: LinkState): void {
    for (const route of archive ? this.routes.values() : own ? [own] : []) {
      if (route.direct === channel) route.direct = undefined;
      else if (route.offer?.channel === channel) route.offer = undefined;
      else continue;
      route.review();
    }
    archive?.end();
    if (archive) this.archives.delete(archive);
    this.introducing.delete(channel);
    // Later, so that the peer that owned the link has heard of its end too.
    queueMicrotask(() => this.around.onChange());
  }

  private routeOf(info: SourceInfo): SourceRoute {
    const existing = this.routes.get(info.id);
    if (existing) return existing;
    if (this.sources.size >= this.maxSources) this.forgetOldest();
    const source = this.sources.get(info.id) ?? {
      info: this.around.regard(info),
      cursor: 0,
      missed: 0,
      state: 'live',
    };
    let feed = 0;
    const route: SourceRoute = new SourceRoute(new Subscription(source, this.sink), {
      onSkip: (count) => this.sink.earlier?.(source.info, count),
      openFeed: () => {
        this.feeds.delete(feed);
        feed = ++this.lastFeed;
        this.feeds.set(feed, route);
        return feed;
      },
    });
    this.sources.set(info.id, source);
    this.routes.set(info.id, route);
    return route;
  }

  private forgetOldest(): void {
    for (const [id, { state }] of this.sources) {
      const route = this.routes.get(id);
      if (state === 'live' || route?.direct) continue;
      for (const [feed, fed] of this.feeds) if (fed === route) this.feeds.delete(feed);
      this.routes.delete(id);
      this.sources.delete(id);
      return;
    }
  }
}

/** For the time that a link's first message states. */
function skewAt({ provedAt }: Channel, stated: number | undefined, known?: number): number | undefined {
  return stated === undefined ? undefined : skewOf(stated, provedAt, Date.now(), known);
}
