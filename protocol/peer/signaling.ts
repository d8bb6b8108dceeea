// A peer's standing connection to the signal server: proves its key, reconnects, and knows who is there.

import { messageOf } from '../errors.ts';
import { type KeyPair, keyPair } from '../session/keys.ts';
import { type Credentials, idOf, keyFault, prove } from '../session/proof.ts';
import { isPublic } from '../session/public.ts';
import type { ServerAddress, Ticket } from '../session/url.ts';
import {
  BAD_PROOF,
  FELLOW_PREFIX,
  FELLOWS_VERSION,
  type Incoming,
  type PeerInfo,
  type PeerMessage,
  parseServerMessage,
  type ServerMessage,
  type Welcome,
} from '../signaling/messages.ts';
import type { Platform, Socket } from './platform.ts';
import type { SignalState } from './state.ts';

const FIRST_RETRY_MS = 200;
// A tab must find the next run on this machine well within the time that the run waits for it.
const MAX_RETRY_MS = { loopback: 600, remote: 5000 };
const WATCH_MS = 5000;
const SILENT_WATCHES = 3;
const MAX_EARLY_MESSAGES = 1000;

export interface PeerOptions {
  ticket: Ticket;
  platform: Platform;
  /** Fresh by default. */
  identity?: KeyPair;
  archiver?: boolean;
  /** False forbids links over the signaling sockets. */
  relay?: boolean;
  maxLinks?: number;
  /** For a reader. See `PeerInfo`. */
  holds?: boolean;
  onlyHolds?: boolean;
  passive?: boolean;
}

export const MAX_LINKS = 32;

export function isLoopback({ host }: ServerAddress): boolean {
  return /^(127(\.\d+){3}|localhost|\[::1\])(:\d+)?$/.test(host);
}

export interface SignalingEvents {
  /** The state, or the number of readers, changed. */
  onChange(): void;
  /** Also when a known peer has reconnected, or this one has. */
  onJoin(peer: PeerInfo): void;
  /** Also when this peer went offline, in which case `gone` is false. */
  onLeave(peerId: string, gone: boolean): void;
  onMessage(message: Incoming): void;
}

export class Signaling {
  readonly credentials: Credentials;
  readonly id: string;
  /** The peers of the other role. */
  readonly peers = new Map<string, PeerInfo>();
  /** For a reader, the other readers. */
  readonly fellows = new Map<string, PeerInfo>();
  state: SignalState = { state: 'connecting' };
  welcome: Welcome | undefined;
  readers = 0;
  private socket: Socket | undefined;
  private fellowEvents: SignalingEvents | undefined;
  /** What peers sent before the list of them came, and fellows before the code for them had loaded. */
  private readonly earlyMessages: Incoming[] = [];
  private failures = 0;
  private silentWatches = 0;
  private retry: ReturnType<typeof setTimeout> | undefined;
  private watch: ReturnType<typeof setInterval> | undefined;

  constructor(
    readonly options: PeerOptions,
    private readonly events: SignalingEvents,
  ) {
    const { token, role, key } = options.ticket;
    this.credentials = { token, role, roleKeys: keyPair(key), identity: options.identity ?? keyPair() };
    this.id = idOf(this.credentials);
    const fault = keyFault(token, role, this.credentials.roleKeys.publicKey);
    this.retry = setTimeout(() => (fault ? this.drop({ state: 'refused', reason: fault }) : this.connect()));
  }

  get mayRelay(): boolean {
    return this.options.relay !== false && this.welcome?.relay === true;
  }

  /** Undefined until the server has answered. */
  get hasFellows(): boolean | undefined {
    return this.welcome && this.welcome.peertail >= FELLOWS_VERSION && !isPublic(this.options.ticket);
  }

  /** A peer of the other role, or a fellow. */
  peer(peerId: string): PeerInfo | undefined {
    return this.peers.get(peerId) ?? this.fellows.get(peerId);
  }

  watchFellows(events: SignalingEvents): void {
    this.fellowEvents = events;
    this.hearEarlyMessages();
    events.onChange();
  }

  send(message: PeerMessage): void {
    this.socket?.send(JSON.stringify(message));
  }

  close(): void {
    clearTimeout(this.retry);
    clearInterval(this.watch);
    this.socket?.close();
    this.socket = undefined;
  }

  private connect(): void {
    const { ticket, platform } = this.options;
    this.silentWatches = 0;
    this.watch = setInterval(() => this.checkLife(), WATCH_MS);
    this.socket = platform.openSocket(
      ticket,
      {
        onMessage: (text) => this.receive(text),
        onClose: (reason) => this.drop({ state: 'offline', reason }),
      },
      this.failures > 0,
    );
  }

  /** After a partition or a change of address, a dead socket looks open for minutes. */
  private checkLife(): void {
    if (++this.silentWatches > SILENT_WATCHES) {
      this.drop({
        state: 'offline',
        reason: `The signal server at ${this.options.ticket.host} stopped answering.`,
      });
    } else if (this.silentWatches > 1 && this.state.state === 'online') {
      this.send({ type: 'ping' });
    }
  }

  private receive(text: string): void {
    this.silentWatches = 0;
    let message: ServerMessage | undefined;
    try {
      message = parseServerMessage(text);
    } catch (error) {
      const reason = `The server at ${this.options.ticket.host} sent a ${messageOf(error)}; check that it is a peertail server.`;
      this.drop({ state: 'offline', reason });
    }
    if (message) this.handle(message);
  }

  private handle(message: ServerMessage): void {
    if ('fromPeerId' in message) {
      this.hear(message);
    } else if (message.type === 'auth_challenge') {
      const { archiver, holds, onlyHolds, passive } = this.options;
      this.send({ ...prove(this.credentials, message), archiver, holds, onlyHolds, passive });
    } else if (message.type === 'auth_success') {
      this.welcome = message;
      // An earlier server would announce it as a reader, and appenders would wait for it.
      if (this.options.onlyHolds && !this.hasFellows) this.drop({ state: 'offline', reason: this.tooOld });
      else this.send({ type: 'peer_discovery' });
    } else if (message.type === 'ice_servers') {
      if (this.welcome) this.welcome.iceServers = message.iceServers;
    } else if (message.type === 'peer_list') {
      // Online only now, so that nobody takes the session for empty before the list has come.
      this.failures = 0;
      this.state = { state: 'online' };
      this.options.platform.prepareRtc?.();
      this.meet(message.peers.filter((peer) => !this.peer(peer.peerId)));
      this.hearEarlyMessages();
    } else if (message.type === 'peer_joined') {
      this.meet([message]);
    } else if (message.type === 'peer_disconnected') {
      this.forget(message.peerId, true);
    } else if (message.type === 'readers') {
      this.readers = message.count;
      this.events.onChange();
    } else if (message.type === 'error') {
      this.drop({ state: message.code === BAD_PROOF ? 'refused' : 'offline', reason: message.message });
    }
  }

  private meet(peers: PeerInfo[]): void {
    const others = peers.filter(
      (peer) => peer.role !== this.credentials.role && peer.peerId !== this.id && !isFellow(peer),
    );
    for (const peer of others) this.peers.set(peer.peerId, peer);
    for (const peer of others) this.events.onJoin(peer);
    const fellows = this.hasFellows && this.credentials.role === 'reader' ? peers.filter(isFellow) : [];
    for (const peer of fellows) this.fellows.set(peer.peerId, peer);
    for (const peer of fellows) this.fellowEvents?.onJoin(peer);
    this.fellowEvents?.onChange();
    this.events.onChange();
  }

  private hear(message: Incoming): void {
    const isFellows = this.fellows.has(message.fromPeerId);
    if (this.peers.has(message.fromPeerId)) this.events.onMessage(message);
    else if (isFellows && this.fellowEvents) this.fellowEvents.onMessage(message);
    else if ((isFellows || this.state.state !== 'online') && this.earlyMessages.length < MAX_EARLY_MESSAGES)
      this.earlyMessages.push(message);
  }

  private hearEarlyMessages(): void {
    for (const message of this.earlyMessages.splice(0)) this.hear(message);
  }

  private forget(peerId: string, gone: boolean): void {
    if (this.peers.delete(peerId)) this.events.onLeave(peerId, gone);
    if (!this.fellows.delete(peerId)) return;
    this.fellowEvents?.onLeave(peerId, gone);
    this.events.onChange();
  }

  private get tooOld(): string {
    return `The server at ${this.options.ticket.host} is too old to hand on earlier runs: upgrade it.`;
  }

  private drop(state: Extract<SignalState, { reason: string }>): void {
    this.close();
    this.state = state;
    this.readers = 0;
    this.earlyMessages.length = 0;
    if (state.state === 'offline') {
      const delay = Math.min(
        FIRST_RETRY_MS * 2 ** this.failures++,
        MAX_RETRY_MS[isLoopback(this.options.ticket) && state.reason !== this.tooOld ? 'loopback' : 'remote'],
      );
      // Spread out, so that a restarted server does not meet all its peers at once.
      this.retry = setTimeout(() => this.connect(), delay * (0.5 + Math.random() / 2));
    }
    const known = [...this.peers.keys()];
    this.peers.clear();
    for (const peerId of known) this.events.onLeave(peerId, false);
    for (const peerId of [...this.fellows.keys()]) this.forget(peerId, false);
    this.events.onChange();
  }
}

function isFellow({ peerId }: PeerInfo): boolean {
  return peerId.startsWith(FELLOW_PREFIX);
}

/** Where links are short, those that stand for many sources have them first. */
export function comesFirst({ archiver, onlyHolds }: PeerInfo): boolean {
  return archiver === true || onlyHolds === true;
}
