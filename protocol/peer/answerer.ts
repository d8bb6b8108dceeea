// Answers the peers that dial this one, up to a cap.

import type { Link } from '../link/link.ts';
import type { Incoming, PeerInfo } from '../signaling/messages.ts';
import { Routes } from './routes.ts';
import type { Signaling } from './signaling.ts';
import { comesFirst } from './signaling.ts';
export class Answerer {
  private readonly diallers = new Map<string, { peer: PeerInfo; routes: Routes }>();
  private closed = false;

  /** A peer has two links for a moment when it moves from the relay to a direct path. */
  constructor(
    private readonly signaling: Signaling,
    private readonly maxLinks: number,
    private readonly onLink: (link: Link, peer: PeerInfo) => void,
  ) {}

  /** See `Routes`. */
  interrupt(peerId: string, byPeer: boolean): void {
    this.diallers.get(peerId)?.routes.interrupt(byPeer);
  }

  async close(reason: string): Promise<void> {
    this.closed = true;
    await Promise.all([...this.diallers.values()].map(({ routes }) => routes.closeAll(reason)));
  }

  hangUp(peerId: string, reason: string): void {
    const dialler = this.diallers.get(peerId);
    this.diallers.delete(peerId);
    void dialler?.routes.closeAll(reason);
  }

  receive(message: Incoming): void {
    const peer = this.signaling.peer(message.fromPeerId);
    // OpenPull's own reader knows no handshake, so it could never be sent anything.
    if (!peer?.peertail || this.closed) return;
    if (message.type === 'webrtc_offer') {
      this.admit(peer)?.startRtc(message.attempt ?? 0);
    } else if (message.type === 'relay_open') {
      const reason = `the ${this.signaling.credentials.role} forbids the relay`;
      if (this.signaling.mayRelay) this.admit(peer)?.startRelay(message.pipe);
      else
        this.signaling.send({ type: 'relay_close', targetPeerId: peer.peerId, pipe: message.pipe, reason });
    }
    this.diallers.get(peer.peerId)?.routes.receive(message);
  }

  private admit(peer: PeerInfo): Routes | undefined {
    const known = this.diallers.get(peer.peerId);
    if (known) return known.routes;
    if (this.diallers.size >= this.maxLinks && !(comesFirst(peer) && this.makeRoom())) {
      const reason = `it already has ${this.maxLinks} readers; an archiver can supply more`;
      this.signaling.send({ type: 'link_refused', targetPeerId: peer.peerId, reason });
      return undefined;
    }
    const routes = new Routes(this.signaling, peer.peerId, {
      onLink: (link) => this.onLink(link, peer),
      onEnd: () => {
        if (!routes.has('rtc') && !routes.has('relay')) this.diallers.delete(peer.peerId);
      },
    });
    this.diallers.set(peer.peerId, { peer, routes });
    return routes;
  }

  private makeRoom(): boolean {
    const spare = [...this.diallers.values()].findLast(({ peer }) => !comesFirst(peer));
    if (spare) this.hangUp(spare.peer.peerId, 'an archiver takes its place');
    return spare !== undefined;
  }
}
