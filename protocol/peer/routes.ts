// The ways to one other peer that are being tried or used: at most one data channel and one relay.

import type { Side } from '../link/handshake.ts';
import { dials } from '../link/handshake.ts';
import type { SealEvents } from '../link/link.ts';
import { type Link, type LinkEnd, seal } from '../link/link.ts';
import type { Pipe } from '../link/pipe.ts';
import type { Incoming } from '../signaling/messages.ts';
import { FELLOW_PREFIX } from '../signaling/messages.ts';
import type { RtcAttempt } from './platform.ts';
import { RelayPipe } from './relay.ts';
import type { Signaling } from './signaling.ts';

const RTC_TIMEOUT_MS = 15_000;

export type RouteKind = 'rtc' | 'relay';

export interface RouteEvents {
  onLink(link: Link, kind: RouteKind): void;
  /** The route is over. `link` is set if it had come that far. */
  onEnd(kind: RouteKind, end: LinkEnd, link?: Link): void;
  /** If set, takes the data channel as it is, in place of a handshake. */
  onPlainPipe?(pipe: Pipe): void;
}

interface Route {
  id: number;
  link?: Link;
  abandon(): void;
}

export class Routes {
  private routes: { rtc?: Route & { attempt: RtcAttempt }; relay?: Route & { pipe: RelayPipe } } = {};

  constructor(
    private readonly signaling: Signaling,
    private readonly peerId: string,
    private readonly events: RouteEvents,
  ) {}

  private get side(): Side {
    return sideTowards(this.signaling, this.peerId);
  }

  has(kind: RouteKind): boolean {
    return this.routes[kind] !== undefined;
  }

  get links(): Link[] {
    return [this.routes.rtc?.link, this.routes.relay?.link].filter((link) => link !== undefined);
  }

  startRtc(id: number): void {
    void this.close('rtc', 'a new connection takes its place');
    const { signaling, peerId } = this;
    const fail = (reason: string): void => this.ended('rtc', route, { cause: 'lost', reason });
    const timer = setTimeout(() => fail('no WebRTC path was found'), RTC_TIMEOUT_MS);
    const attempt = signaling.options.platform.connectRtc({
      initiator: dials(this.side),
      iceServers: signaling.welcome?.iceServers ?? [],
      onSignal: (signal) => signaling.send({ ...signal, targetPeerId: peerId, attempt: id }),
      onFail: fail,
      onOpen: (pipe) => {
        clearTimeout(timer);
        if (this.routes.rtc !== route) pipe.close();
        else if (this.events.onPlainPipe) this.leavePlain(route, pipe, this.events.onPlainPipe);
        else this.seal('rtc', route, pipe);
      },
    });
    const abandon = (): void => {
      clearTimeout(timer);
      attempt.close();
    };
    const route = { id, attempt, abandon };
    this.routes.rtc = route;
  }

  startRelay(id: number): void {
    void this.close('relay', 'a new relay takes its place');
    const address = { targetPeerId: this.peerId, pipe: id };
    const pipe = new RelayPipe((message) => this.signaling.send(message), address);
    this.routes.relay = { id, pipe, abandon: () => pipe.close() };
    if (dials(this.side)) this.signaling.send({ type: 'relay_open', ...address });
    this.seal('relay', this.routes.relay, pipe);
  }

  receive(message: Incoming): void {
    const { rtc, relay } = this.routes;
    if ('pipe' in message) relay?.pipe.receive(message);
    else if (message.type !== 'link_refused' && rtc && (message.attempt ?? rtc.id) === rtc.id)
      rtc.attempt.signal(message);
  }

  /**
   * One side lost the server. A relay cannot outlive that, nor can a connection still being set up.
   * A direct link goes on, though if it was the other side, it must soon show that it is still there.
   */
  interrupt(byPeer: boolean): void {
    const { rtc, relay } = this.routes;
    const reason = 'the signal server was lost';
    relay?.pipe.fail(reason);
    if (rtc && !rtc.link) this.ended('rtc', rtc, { cause: 'closed', reason });
    else if (byPeer) rtc?.link?.suspect();
  }

  /** Ends a route without an `onEnd`. */
  async close(kind: RouteKind, reason: string): Promise<void> {
    const route = this.routes[kind];
    this.routes[kind] = undefined;
    if (route?.link) await route.link.close(reason);
    else route?.abandon();
  }

  async closeAll(reason: string): Promise<void> {
    await Promise.all([this.close('rtc', reason), this.close('relay', reason)]);
  }

  private leavePlain(route: Route, pipe: Pipe, take: (pipe: Pipe) => void): void {
    take(pipe);
    route.abandon = () => {
      pipe.close();
      pipe.onClose('the peer left');
    };
  }

  private seal(kind: RouteKind, route: Route, pipe: Pipe): void {
    const events: SealEvents = {
      onFail: (end) => this.ended(kind, route, end),
      onLink: (link) => {
        route.link = link;
        link.onRelease = (end) => this.ended(kind, route, end);
        this.events.onLink(link, kind);
      },
    };
    route.abandon = seal(pipe, this.signaling.credentials, identityOf(this.peerId), events, this.side);
  }

  private ended(kind: RouteKind, route: Route, end: LinkEnd): void {
    if (this.routes[kind] !== route) return;
    this.routes[kind] = undefined;
    if (!route.link) route.abandon();
    this.events.onEnd(kind, end, route.link);
  }
}

/** Of two fellows, the one with the lower id dials. */
export function sideTowards({ id, credentials }: Signaling, peerId: string): Side {
  if (!peerId.startsWith(FELLOW_PREFIX)) return credentials.role;
  return id < identityOf(peerId) ? 'dialler' : 'answerer';
}

/** The id that the peer proves on a link. */
export function identityOf(peerId: string): string {
  return peerId.startsWith(FELLOW_PREFIX) ? peerId.slice(FELLOW_PREFIX.length) : peerId;
}
