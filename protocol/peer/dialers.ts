// Keeps a dialer for each of some announced peers, up to a cap.
import type { Incoming, PeerInfo } from '../signaling/messages.ts';
import type { DialerEvents } from './dialer.ts';
import { Dialer } from './dialer.ts';
import type { Signaling, SignalingEvents } from './signaling.ts';
import { comesFirst } from './signaling.ts';
export class Dialers implements SignalingEvents {
  private readonly dialers = new Map<string, Dialer>();
  private readonly dismissed = new Set<string>();
  private closed = false;

  constructor(
    private readonly signaling: Signaling,
    private readonly wanted: () => PeerInfo[],
    private readonly maxLinks: number,
    private readonly events: DialerEvents,
  ) {}

  /** The peers on which the first try is still under way. */
  get connecting(): string[] {
    return [...this.dialers].filter(([, dialer]) => dialer.fresh).map(([peerId]) => peerId);
  }

  /** Drops a peer, and leaves it alone for as long as it stays in the session. */
  dismiss(peerId: string, reason: string): void {
    if (this.signaling.peer(peerId)) this.dismissed.add(peerId);
    this.hangUp(peerId, reason);
    this.onChange();
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.dialers.values()].map((dialer) => dialer.close('the reader left')));
  }

  onJoin({ peerId }: PeerInfo): void {
    this.dialers.get(peerId)?.interrupt(true);
    this.dialers.get(peerId)?.dial();
  }

  onLeave(peerId: string, gone: boolean): void {
    this.dialers.get(peerId)?.interrupt(gone);
    if (gone) this.dismissed.delete(peerId);
    this.onChange();
  }

  onMessage(message: Incoming): void {
    this.dialers.get(message.fromPeerId)?.receive(message);
  }

  onChange(): void {
    if (this.closed) return;
    for (const [peerId, dialer] of this.dialers) {
      if (!this.signaling.peer(peerId) && !dialer.linked) this.hangUp(peerId, 'the peer left');
    }
    const waiting = this.wanted().filter(
      ({ peerId }) => !this.dialers.has(peerId) && !this.dismissed.has(peerId),
    );
    for (const peer of waiting.sort((a, b) => Number(comesFirst(b)) - Number(comesFirst(a)))) {
      if (this.dialers.size < this.maxLinks || (comesFirst(peer) && this.makeRoom())) this.dial(peer);
    }
    this.events.onChange();
  }

  /** Gives up the newest link that is not to an archiver, which will supply that source. */
  private makeRoom(): boolean {
    const spare = [...this.dialers.values()].findLast((dialer) => !comesFirst(dialer.peer));
    if (spare) this.hangUp(spare.peer.peerId, 'an archiver takes its place');
    return spare !== undefined;
  }

  private dial(peer: PeerInfo): void {
    const dialer = new Dialer(this.signaling, peer, { ...this.events, onChange: () => this.onChange() });
    this.dialers.set(peer.peerId, dialer);
    dialer.dial();
  }

  private hangUp(peerId: string, reason: string): void {
    const dialer = this.dialers.get(peerId);
    this.dialers.delete(peerId);
    void dialer?.close(reason);
  }
}
