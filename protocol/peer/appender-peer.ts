// A peer in the appender role: answers the readers that dial it, archivers first.
import type { Link } from '../link/link.ts';
import type { Incoming, PeerInfo } from '../signaling/messages.ts';
import { Routes } from './routes.ts';
import { MAX_LINKS, type PeerOptions, Signaling } from './signaling.ts';

export interface AppenderPeerEvents {
  /** A reader has two links for a moment when it moves from the relay to a direct path. */
  onLink(link: Link, peer: PeerInfo): void;
  onChange(): void;
}

export class AppenderPeer {
  readonly signaling: Signaling;
  private readonly readers = new Map<string, { peer: PeerInfo; routes: Routes }>();
  private closed = false;

  constructor(
    options: PeerOptions,
    private readonly events: AppenderPeerEvents,
  ) {
    this.signaling = new Signaling(options, {
      onChange: () => events.onChange(),
      onJoin: ({ peerId }) => this.readers.get(peerId)?.routes.interrupt(true),
      onLeave: (peerId, gone) => {
        this.readers.get(peerId)?.routes.interrupt(gone);
        events.onChange();
      },
      onMessage: (message) => this.receive(message),
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.readers.values()].map(({ routes }) => routes.closeAll('the appender left')));
    this.signaling.close();
  }

  private receive(message: Incoming): void {
    const peer = this.signaling.peers.get(message.fromPeerId);
    // OpenPull's own reader knows no handshake, so it could never be sent anything.
    if (!peer?.peertail || this.closed) return;
    if (message.type === 'webrtc_offer') {
      this.admit(peer)?.startRtc(message.attempt ?? 0);
    } else if (message.type === 'relay_open') {
      const reason = 'the appender forbids the relay';
      if (this.signaling.mayRelay) this.admit(peer)?.startRelay(message.pipe);
      else
        this.signaling.send({ type: 'relay_close', targetPeerId: peer.peerId, pipe: message.pipe, reason });
    }
    this.readers.get(peer.peerId)?.routes.receive(message);
  }

  private admit(peer: PeerInfo): Routes | undefined {
    const known = this.readers.get(peer.peerId);
    if (known) return known.routes;
    const maxLinks = this.signaling.options.maxLinks ?? MAX_LINKS;
    if (this.readers.size >= maxLinks && !(peer.archiver && this.makeRoom())) {
      const reason = `it already has ${maxLinks} readers; an archiver can supply more`;
      this.signaling.send({ type: 'link_refused', targetPeerId: peer.peerId, reason });
      return undefined;
    }
    const routes = new Routes(this.signaling, peer.peerId, {
      onLink: (link) => this.events.onLink(link, peer),
      onEnd: () => {
        if (!routes.has('rtc') && !routes.has('relay')) this.readers.delete(peer.peerId);
      },
    });
    this.readers.set(peer.peerId, { peer, routes });
    return routes;
  }

  private makeRoom(): boolean {
    const spare = [...this.readers.values()].findLast(({ peer }) => !peer.archiver);
    if (!spare) return false;
    this.readers.delete(spare.peer.peerId);
    void spare.routes.closeAll('an archiver takes its place');
    return true;
  }
}
