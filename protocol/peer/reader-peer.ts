// A peer in the reader role: dials the appenders that the server announces, archivers first.
import type { PeerInfo } from '../signaling/messages.ts';
import { Dialer, type DialerEvents } from './dialer.ts';
import { MAX_LINKS, type PeerOptions, Signaling } from './signaling.ts';

export class ReaderPeer {
  readonly signaling: Signaling;
  private readonly dialers = new Map<string, Dialer>();
  private readonly dismissed = new Set<string>();
  private closed = false;

  constructor(
    options: PeerOptions,
    private readonly events: DialerEvents,
  ) {
    this.signaling = new Signaling(options, {
      onChange: () => this.review(),
      onJoin: ({ peerId }) => {
        this.dialers.get(peerId)?.interrupt(true);
        this.dialers.get(peerId)?.dial();
      },
      onLeave: (peerId, gone) => {
        this.dialers.get(peerId)?.interrupt(gone);
        if (gone) this.dismissed.delete(peerId);
        this.review();
      },
      onMessage: (message) => this.dialers.get(message.fromPeerId)?.receive(message),
    });
  }

  /** The appenders on which the first try is still under way. */
  get connecting(): string[] {
    return [...this.dialers].filter(([, dialer]) => dialer.fresh).map(([peerId]) => peerId);
  }

  /** Drops a peer, and leaves it alone for as long as it stays in the session. */
  dismiss(peerId: string, reason: string): void {
    if (this.signaling.peers.has(peerId)) this.dismissed.add(peerId);
    this.hangUp(peerId, reason);
    this.review();
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.dialers.values()].map((dialer) => dialer.close('the reader left')));
    this.signaling.close();
  }

  private review(): void {
    if (this.closed) return;
    const { peers, options } = this.signaling;
    for (const [peerId, dialer] of this.dialers) {
      if (!peers.has(peerId) && !dialer.linked) this.hangUp(peerId, 'the peer left');
    }
    const waiting = [...peers.values()].filter(
      ({ peerId }) => !this.dialers.has(peerId) && !this.dismissed.has(peerId),
    );
    for (const peer of waiting.sort((a, b) => Number(b.archiver ?? false) - Number(a.archiver ?? false))) {
      if (this.dialers.size < (options.maxLinks ?? MAX_LINKS) || (peer.archiver && this.makeRoom()))
        this.dial(peer);
    }
    this.events.onChange();
  }

  /** Gives up the newest link that is not to an archiver, which will supply that source. */
  private makeRoom(): boolean {
    const spare = [...this.dialers.values()].findLast((dialer) => !dialer.peer.archiver);
    if (spare) this.hangUp(spare.peer.peerId, 'an archiver takes its place');
    return spare !== undefined;
  }

  private dial(peer: PeerInfo): void {
    const dialer = new Dialer(this.signaling, peer, { ...this.events, onChange: () => this.review() });
    this.dialers.set(peer.peerId, dialer);
    dialer.dial();
  }

  private hangUp(peerId: string, reason: string): void {
    const dialer = this.dialers.get(peerId);
    this.dialers.delete(peerId);
    void dialer?.close(reason);
  }
}
