// Keeps a reader linked to one appender or fellow: by WebRTC if it can, by relay meanwhile.
import type { Link, LinkEnd } from '../link/link.ts';
import type { Pipe } from '../link/pipe.ts';
import type { Incoming, PeerInfo } from '../signaling/messages.ts';
import { type RouteKind, Routes } from './routes.ts';
import type { Signaling } from './signaling.ts';

const RELAY_AFTER_MS = 3000;
const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 10_000;
// A link that ends sooner counts as a failure, so that a peer that only sends garbage is dialled ever less often.
const SETTLED_MS = 10_000;

export interface DialerEvents {
  /** A later link to the same peer takes the place of the earlier one, which is then closed. */
  onLink(link: Link, peer: PeerInfo): void;
  /** A data channel from OpenPull's client, which knows no handshake. */
  onPlainPipe(pipe: Pipe, peer: PeerInfo): void;
  /** The peer cannot be linked just now. Called once for each new reason. */
  onTrouble(peer: PeerInfo, end: LinkEnd): void;
  onChange(): void;
}

export class Dialer {
  /** True until the first try has come to a link or to nothing. */
  fresh = true;
  private readonly routes: Routes;
  private tries = 0;
  private failures = 0;
  private linkedAt = 0;
  private trouble = '';
  private lastFailure: Partial<Record<RouteKind, string>> = {};
  private relayTimer: ReturnType<typeof setTimeout> | undefined;
  private retryTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly signaling: Signaling,
    readonly peer: PeerInfo,
    private readonly events: DialerEvents,
  ) {
    this.routes = new Routes(signaling, peer.peerId, {
      onLink: (link, kind) => this.adopt(link, kind),
      onEnd: (kind, end, link) => this.routeEnded(kind, end, link),
      // Such ids cannot derive from a key, so the server cannot pass its own peer off as a proven source.
      onPlainPipe: peer.peerId.startsWith('~') ? (pipe) => this.piped(pipe) : undefined,
    });
  }

  get linked(): boolean {
    return this.routes.links.length > 0;
  }

  /** Tries whatever is missing. */
  dial(): void {
    clearTimeout(this.retryTimer);
    if (!this.present || this.routes.has('rtc')) return;
    this.routes.startRtc(++this.tries);
    clearTimeout(this.relayTimer);
    this.relayTimer = setTimeout(() => this.relay(), RELAY_AFTER_MS);
  }

  receive(message: Incoming): void {
    if (message.type !== 'link_refused') {
      this.routes.receive(message);
    } else if (!this.linked) {
      void this.close(message.reason);
      this.report({ cause: 'closed-by-peer', reason: message.reason });
      this.retryTimer = setTimeout(() => this.dial(), MAX_RETRY_MS);
      this.events.onChange();
    }
  }

  /** The peer, or this one, has lost the server. */
  interrupt(byPeer: boolean): void {
    this.routes.interrupt(byPeer);
  }

  close(reason: string): Promise<void> {
    clearTimeout(this.relayTimer);
    clearTimeout(this.retryTimer);
    return this.routes.closeAll(reason);
  }

  private get present(): boolean {
    return this.signaling.peer(this.peer.peerId) !== undefined;
  }

  private relay(): void {
    const possible = this.present && this.peer.peertail && this.signaling.mayRelay;
    if (possible && !this.linked && !this.routes.has('relay')) this.routes.startRelay(++this.tries);
  }

  private adopt(link: Link, kind: RouteKind): void {
    this.fresh = false;
    this.linkedAt = Date.now();
    this.lastFailure = {};
    this.events.onLink(link, this.peer);
    if (kind === 'rtc') this.leaveRelayFor(link);
    this.events.onChange();
  }

  /** Only once the new link has spoken, or the source would seem lost in between. */
  private leaveRelayFor(link: Link): void {
    const { onMessage } = link;
    link.onMessage = (message) => {
      link.onMessage = onMessage;
      onMessage(message);
      void this.routes.close('relay', 'a direct connection takes its place');
    };
  }

  private piped(pipe: Pipe): void {
    this.fresh = false;
    this.events.onPlainPipe(pipe, this.peer);
    this.events.onChange();
  }

  private routeEnded(kind: RouteKind, end: LinkEnd, link?: Link): void {
    if (link && Date.now() - this.linkedAt > SETTLED_MS) {
      this.failures = 0;
      this.trouble = '';
    }
    if (!link) this.lastFailure[kind] = end.reason;
    if (end.cause === 'fault') {
      this.report(end);
    } else if (this.present && end.cause === 'lost') {
      if (kind === 'rtc') this.relay();
      if (!link && !this.routes.has('rtc') && !this.routes.has('relay'))
        this.report({ ...end, reason: this.obstacles });
    }
    clearTimeout(this.retryTimer);
    const delay = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, MAX_RETRY_MS);
    this.retryTimer = setTimeout(() => this.retry(), delay);
    this.events.onChange();
  }

  /** Names what stopped each of the two routes. */
  private get obstacles(): string {
    const { rtc, relay } = this.lastFailure;
    const forbidden = this.peer.peertail && !this.signaling.mayRelay ? 'the relay is turned off' : undefined;
    return [...new Set([rtc, forbidden ?? relay])].filter(Boolean).join(', and ');
  }

  private retry(): void {
    if (this.routes.has('rtc')) this.relay();
    else this.dial();
  }

  private report(end: LinkEnd): void {
    this.fresh = false;
    if (end.reason !== this.trouble) this.events.onTrouble(this.peer, end);
    this.trouble = end.reason;
  }
}
