// A peer in the reader role: dials the appenders that the server announces, archivers first.

import type { PeerInfo } from '../signaling/messages.ts';
import type { DialerEvents } from './dialer.ts';
import { Dialers } from './dialers.ts';
import { MAX_LINKS, type PeerOptions, Signaling } from './signaling.ts';

export class ReaderPeer {
  readonly signaling: Signaling;
  readonly appenders: Dialers;

  constructor(options: PeerOptions, events: DialerEvents) {
    this.signaling = new Signaling(options, {
      onChange: () => this.appenders.onChange(),
      onJoin: (peer) => this.appenders.onJoin(peer),
      onLeave: (peerId, gone) => this.appenders.onLeave(peerId, gone),
      onMessage: (message) => this.appenders.onMessage(message),
    });
    const announced = (): PeerInfo[] => [...this.signaling.peers.values()];
    this.appenders = new Dialers(this.signaling, announced, options.maxLinks ?? MAX_LINKS, events);
  }

  async close(): Promise<void> {
    await this.appenders.close();
    this.signaling.close();
  }
}
