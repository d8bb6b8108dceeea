// The stream protocol from the reader's side: takes links, and follows the sources that they offer.

import { ProtocolError } from '../../protocol/errors.ts';
import type { Link } from '../../protocol/link/link.ts';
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
export interface StreamsContext {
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

const ALONE: StreamsContext = {
  dialling: () => false,
  expectsArchiver: () => false,
  maySpeakForOthers: () => false,
  admits: () => true,
  regard: (source) => source,
  onChange() {},
};

/** What has come over one link. */
interface LinkState {
  link: Link;
  own?: SourceRoute;
  archive?: ArchiveLink;
}

export class Streams {
  readonly sources = new Map<string, Source>();
  private readonly routes = new Map<string, SourceRoute>();
  private readonly feeds = new Map<number, SourceRoute>();
  private readonly archives = new Set<ArchiveLink>();
  private readonly introducing = new Set<Link>();
  /** Offered by an archiver while a direct link is being tried. */
  private readonly undecided = new Set<SourceRoute>();
  private readonly maxSources: number;
  private lastFeed = 0;

  constructor(
    private readonly sink: Sink,
    known: readonly SourceMemory[] = [],
    private readonly context: StreamsContext = ALONE,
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

  add(link: Link): void {
    this.introducing.add(link);
    const state: LinkState = { link };
    link.onMessage = (bytes) => {
      const message = decodeAppenderMessage(bytes);
      if (message) this.receive(state, message.head, message.batches);
    };
    link.onEnd = () => this.remove(state);
  }

  /** Call when a try at a direct link may have failed. */
  review(): void {
    for (const route of this.undecided) {
      if (this.context.dialling(route.subscription.source.info.id)) continue;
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

  private receive(state: LinkState, head: AppenderMessage, batches: Batch[]): void {
    if ('feed' in head) this.feed(state, head, batches);
    else if (head.type === 'source') this.meetAppender(state, head);
    else if (head.type === 'archive') this.meetArchiver(state, head);
    else if (!state.archive) throw new ProtocolError('an appender spoke for other sources');
    else if (head.type === 'offer')
      this.takeOffer(state.link, { ...head, source: state.archive.localised(head.source) });
    else if (head.type !== 'offered') state.archive.answer(head, batches);
    if (head.type === 'source' || head.type === 'offered') {
      this.introducing.delete(state.link);
      this.context.onChange();
    }
  }

  private feed(
    { link, own }: LinkState,
    head: Extract<AppenderMessage, { feed: number }>,
    batches: Batch[],
  ): void {
    const route = this.feeds.get(head.feed);
    const supply = route?.subscription.supply;
    if (!route || supply?.feed !== head.feed || supply.link !== link) return;
    const { subscription } = route;
    if (head.type === 'end') {
      subscription.end(head.last, head.exit);
    } else if (head.type === 'signed') {
      subscription.signature(head.signature);
    } else if (head.type === 'gap') {
      if (!this.context.expectsArchiver() || !route.fill(head, this.archive?.link)) subscription.gap(head);
    } else if (route !== own || this.context.admits(subscription.source.info, batches)) {
      subscription.batches(batches);
    }
    route.review();
  }

  private meetAppender(
    state: LinkState,
    { source, now, last, provenance }: Extract<AppenderMessage, { type: 'source' }>,
  ): void {
    const info = { ...source, skew: skewAt(state.link, now, this.sources.get(source.id)?.info.skew) };
    if (info.id !== state.link.remoteId) throw new ProtocolError('an appender spoke for another source');
    if (state.own || state.archive) throw new ProtocolError('an appender introduced itself twice');
    state.own = this.routeOf(info);
    Object.assign(state.own.subscription.source, {
      info: this.context.regard(info),
      past: undefined,
      lastAtLinking: last,
      provenance,
    });
    state.own.direct = state.link;
    state.own.review();
  }

  private meetArchiver(state: LinkState, proof: ArchiveProof & { now?: number }): void {
    if (state.own || state.archive || !this.context.maySpeakForOthers(state.link.remoteId, proof)) {
      throw new ProtocolError('a peer posed as the archiver without the keys for it');
    }
    state.archive = new ArchiveLink(state.link, skewAt(state.link, proof.now));
    this.archives.add(state.archive);
    const unfinished = [...this.sources.values()].filter(({ exit, unverified }) => !exit && !unverified);
    for (const { info } of unfinished.slice(-MAX_ASKS))
      state.link.send(encodeMessage({ type: 'ask', source: info.id }));
  }

  private takeOffer(link: Link, offer: Offer): void {
    const known = this.sources.get(offer.source.id);
    // Each reader numbers an unverified source's lines itself, so the archiver's numbers do not fit ours.
    if (known?.exit || known?.unverified) return;
    const route = this.routeOf(offer.source);
    const { source } = route.subscription;
    source.past = offer.state !== 'live' && (known ? known.past : true);
    route.offer = { ...offer, link };
    if (this.context.dialling(offer.source.id)) this.undecided.add(route);
    else route.review();
  }

  private remove({ link, own, archive }: LinkState): void {
    for (const route of archive ? this.routes.values() : own ? [own] : []) {
      if (route.direct === link) route.direct = undefined;
      else if (route.offer?.link === link) route.offer = undefined;
      else continue;
      route.review();
    }
    archive?.end();
    if (archive) this.archives.delete(archive);
    this.introducing.delete(link);
    // Later, so that the peer that owned the link has heard of its end too.
    queueMicrotask(() => this.context.onChange());
  }

  private routeOf(info: SourceInfo): SourceRoute {
    const existing = this.routes.get(info.id);
    if (existing) return existing;
    if (this.sources.size >= this.maxSources) this.forgetOldest();
    const source = this.sources.get(info.id) ?? {
      info: this.context.regard(info),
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
function skewAt({ provedAt }: Link, stated: number | undefined, known?: number): number | undefined {
  return stated === undefined ? undefined : skewOf(stated, provedAt, Date.now(), known);
}
