// A peer in the appender role: answers the readers that dial it, archivers first.

import type { Link } from '../link/link.ts';
import type { PeerInfo } from '../signaling/messages.ts';
import { Answerer } from './answerer.ts';
import { MAX_LINKS, type PeerOptions, Signaling } from './signaling.ts';

export interface AppenderPeerEvents {
  /** A reader has two links for a moment when it moves from the relay to a direct path. */
  onLink(link: Link, peer: PeerInfo): void;
  onChange(): void;
}

export class AppenderPeer {
  readonly signaling: Signaling;
  private readonly answerer: Answerer;

  constructor(options: PeerOptions, events: AppenderPeerEvents) {
    this.signaling = new Signaling(options, {
      onChange: () => events.onChange(),
      onJoin: ({ peerId }) => this.answerer.interrupt(peerId, true),
      onLeave: (peerId, gone) => {
        this.answerer.interrupt(peerId, gone);
        events.onChange();
      },
      onMessage: (message) => this.answerer.receive(message),
    });
    this.answerer = new Answerer(this.signaling, options.maxLinks ?? MAX_LINKS, (link, peer) =>
      events.onLink(link, peer),
    );
  }

  async close(): Promise<void> {
    await this.answerer.close('the appender left');
    this.signaling.close();
  }
}
