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
import type { Batch, Control, SourceInfo } from '../../protocol/stream/record.ts';
import { ArchiveLink } from './archive-link.ts';
import type { Sink, Source, SourceMemory } from './source.ts';
import { Supplies } from './source-route.ts';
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
interface Inlet {
  channel: Channel;
  own?: Supplies;
  archive?: ArchiveLink;
}

export class Streams {
  readonly sources = new Map<string, Source>();
  private readonly supplies = new Map<string, Supplies>();
  private readonly feeds = new Map<number, Supplies>();
  private readonly archives = new Set<ArchiveLink>();
  private readonly introducing = new Set<Channel>();
  /** Offered by an archiver while a direct link is being tried. */
  private readonly undecided = new Set<Supplies>();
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
    const inlet: Inlet = { channel };
    channel.onMessage = (bytes) => {
      const message = decodeAppenderMessage(bytes);
      if (message) this.receive(inlet, message.head, message.batches);
    };
    channel.onEnd = () => this.remove(inlet);
  }

  /** Call when a try at a direct link may have failed. */
  review(): void {
    for (const supplies of this.undecided) {
      if (this.around.dialling(supplies.subscription.source.info.id)) continue;
      this.undecided.delete(supplies);
      supplies.review();
    }
  }

  control(sourceId: string, control: Control): void {
    this.supplies.get(sourceId)?.direct?.send(encodeMessage({ type: 'control', ...control }));
  }

  private receive(inlet: Inlet, head: AppenderMessage, batches: Batch[]): void {
    if ('feed' in head) this.feed(inlet, head, batches);
    else if (head.type === 'source') this.meetAppender(inlet, head);
    else if (head.type === 'archive') this.meetArchiver(inlet, head);
    else if (!inlet.archive) throw new ProtocolError('an appender spoke for other sources');
    else if (head.type === 'offer')
      this.takeOffer(inlet.channel, { ...head, source: inlet.archive.localised(head.source) });
    else if (head.type !== 'offered') inlet.archive.answer(head, batches);
    if (head.type === 'source' || head.type === 'offered') {
      this.introducing.delete(inlet.channel);
      this.around.onChange();
    }
  }

  private feed(
    { channel, own }: Inlet,
    head: Extract<AppenderMessage, { feed: number }>,
    batches: Batch[],
  ): void {
    const supplies = this.feeds.get(head.feed);
    const supply = supplies?.subscription.supply;
    if (!supplies || supply?.feed !== head.feed || supply.channel !== channel) return;
    const { subscription } = supplies;
    if (head.type === 'end') {
      subscription.end(head.last, head.exit);
    } else if (head.type === 'gap') {
      if (!this.around.expectsArchiver() || !supplies.fill(head, this.archive?.channel))
        subscription.gap(head);
    } else if (supplies !== own || this.around.admits(subscription.source.info, batches)) {
      subscription.batches(batches);
    }
    supplies.review();
  }

  private meetAppender(inlet: Inlet, { source, now }: { source: SourceInfo; now?: number }): void {
    const info = { ...source, skew: skewAt(inlet.channel, now, this.sources.get(source.id)?.info.skew) };
    if (info.id !== inlet.channel.remoteId) throw new ProtocolError('an appender spoke for another source');
    if (inlet.own || inlet.archive) throw new ProtocolError('an appender introduced itself twice');
    inlet.own = this.suppliesOf(info);
    Object.assign(inlet.own.subscription.source, { info: this.around.regard(info), past: undefined });
    inlet.own.direct = inlet.channel;
    inlet.own.review();
  }

  private meetArchiver(inlet: Inlet, proof: ArchiveProof & { now?: number }): void {
    if (inlet.own || inlet.archive || !this.around.maySpeakForOthers(inlet.channel.remoteId, proof)) {
      throw new ProtocolError('a peer posed as the archiver without the keys for it');
    }
    inlet.archive = new ArchiveLink(inlet.channel, skewAt(inlet.channel, proof.now));
    this.archives.add(inlet.archive);
    const unfinished = [...this.sources.values()].filter(({ exit, unverified }) => !exit && !unverified);
    for (const { info } of unfinished.slice(-MAX_ASKS))
      inlet.channel.send(encodeMessage({ type: 'ask', source: info.id }));
  }

  private takeOffer(channel: Channel, offer: Offer): void {
    const known = this.sources.get(offer.source.id);
    // Each reader numbers an unverified source's lines itself, so the archiver's numbers do not fit ours.
    if (known?.exit || known?.unverified) return;
    const supplies = this.suppliesOf(offer.source);
    const { source } = supplies.subscription;
    source.past = offer.state !== 'live' && (known ? known.past : true);
    supplies.offer = { ...offer, channel };
    if (this.around.dialling(offer.source.id)) this.undecided.add(supplies);
    else supplies.review();
  }

  private remove({ channel, own, archive }: Inlet): void {
    for (const supplies of archive ? this.supplies.values() : own ? [own] : []) {
      if (supplies.direct === channel) supplies.direct = undefined;
      else if (supplies.offer?.channel === channel) supplies.offer = undefined;
      else continue;
      supplies.review();
    }
    archive?.end();
    if (archive) this.archives.delete(archive);
    this.introducing.delete(channel);
    // Later, so that the peer that owned the link has heard of its end too.
    queueMicrotask(() => this.around.onChange());
  }

  private suppliesOf(info: SourceInfo): Supplies {
    const existing = this.supplies.get(info.id);
    if (existing) return existing;
    if (this.sources.size >= this.maxSources) this.forgetOldest();
    const source = this.sources.get(info.id) ?? {
      info: this.around.regard(info),
      cursor: 0,
      missed: 0,
      state: 'live',
    };
    let feed = 0;
    const supplies: Supplies = new Supplies(new Subscription(source, this.sink), {
      onSkip: (count) => this.sink.earlier?.(source.info, count),
      openFeed: () => {
        this.feeds.delete(feed);
        feed = ++this.lastFeed;
        this.feeds.set(feed, supplies);
        return feed;
      },
    });
    this.sources.set(info.id, source);
    this.supplies.set(info.id, supplies);
    return supplies;
  }

  private forgetOldest(): void {
    for (const [id, { state }] of this.sources) {
      const supplies = this.supplies.get(id);
      if (state === 'live' || supplies?.direct) continue;
      for (const [feed, fed] of this.feeds) if (fed === supplies) this.feeds.delete(feed);
      this.supplies.delete(id);
      this.sources.delete(id);
      return;
    }
  }
}

/** For the time that a link's first message states. */
function skewAt({ provedAt }: Channel, stated: number | undefined, known?: number): number | undefined {
  return stated === undefined ? undefined : skewOf(stated, provedAt, Date.now(), known);
}
