// Links a reader to the other readers of its session, where either of them may have runs to hand on.

import type { Link } from '../link/link.ts';
import type { PeerInfo } from '../signaling/messages.ts';
import { Answerer } from './answerer.ts';
import { Dialers } from './dialers.ts';
import { sideTowards } from './routes.ts';
import type { Signaling } from './signaling.ts';

/** Each for those that it dials and for those that it answers, and apart from the links to appenders. */
const MAX_FELLOW_LINKS = 12;
/** How long a fellow is expected after it was announced. One in a frozen tab never comes. */
const EXPECTED_MS = 12_000;

export interface FellowEvents {
  onLink(link: Link, peer: PeerInfo): void;
  onChange(): void;
}

export class Fellows {
  private readonly dialers: Dialers;
  private readonly answerer: Answerer;
  /** The fellows that were announced, each with its timer for as long as it is expected. */
  private readonly announced = new Map<string, ReturnType<typeof setTimeout> | undefined>();
  private readonly dismissed = new Set<string>();

  constructor(
    private readonly signaling: Signaling,
    private readonly events: FellowEvents,
  ) {
    const onLink = (link: Link, peer: PeerInfo): void => {
      events.onLink(link, peer);
      this.stopExpecting(peer.peerId);
    };
    this.answerer = new Answerer(signaling, MAX_FELLOW_LINKS, onLink);
    this.dialers = new Dialers(
      signaling,
      () => this.wanted.filter(({ peerId }) => this.dials(peerId)),
      MAX_FELLOW_LINKS,
      {
        onLink,
        onPlainPipe: (pipe) => pipe.close(),
        onTrouble: ({ peerId }) => this.stopExpecting(peerId),
        onChange: () => this.review(),
      },
    );
  }

  /** The fellows whose first link may yet come. */
  get expected(): PeerInfo[] {
    return this.wanted.filter(({ peerId }) => !this.announced.has(peerId) || this.announced.get(peerId));
  }

  /** Apart from the constructor, since it may call the events at once. */
  start(): void {
    const { dialers, answerer } = this;
    this.signaling.watchFellows({
      onChange: () => dialers.onChange(),
      onJoin: (peer) => {
        answerer.interrupt(peer.peerId, true);
        dialers.onJoin(peer);
      },
      onLeave: (peerId, gone) => {
        clearTimeout(this.announced.get(peerId));
        this.announced.delete(peerId);
        if (gone) this.dismissed.delete(peerId);
        answerer.interrupt(peerId, gone);
        dialers.onLeave(peerId, gone);
      },
      onMessage: (message) => {
        if (this.dials(message.fromPeerId)) dialers.onMessage(message);
        else if (!this.dismissed.has(message.fromPeerId)) answerer.receive(message);
      },
    });
  }

  /** Makes no further link to a fellow, for as long as it stays in the session. */
  dismiss(peerId: string, reason: string): void {
    this.dismissed.add(peerId);
    this.dialers.dismiss(peerId, reason);
    this.answerer.hangUp(peerId, reason);
  }

  async close(): Promise<void> {
    for (const timer of this.announced.values()) clearTimeout(timer);
    await Promise.all([this.dialers.close(), this.answerer.close('the reader left')]);
  }

  private get wanted(): PeerInfo[] {
    const { holds, onlyHolds } = this.signaling.options;
    return [...this.signaling.fellows.values()].filter(
      (other) => (holds && !other.onlyHolds) || (other.holds && !onlyHolds),
    );
  }

  private dials(peerId: string): boolean {
    return sideTowards(this.signaling, peerId) === 'dialler';
  }

  private review(): void {
    for (const { peerId } of this.wanted) {
      if (!this.announced.has(peerId))
        this.announced.set(
          peerId,
          setTimeout(() => this.stopExpecting(peerId), EXPECTED_MS),
        );
    }
    this.events.onChange();
  }

  private stopExpecting(peerId: string): void {
    clearTimeout(this.announced.get(peerId));
    if (this.signaling.fellows.has(peerId)) this.announced.set(peerId, undefined);
    this.events.onChange();
  }
}
