// One peer's socket: a challenge, a proof, and then its messages passed on, all within limits.

import { randomBytes } from 'node:crypto';
import type { WebSocket } from 'ws';
import { Allowance } from '../protocol/common/allowance.ts';
import { messageOf } from '../protocol/errors.ts';
import { fingerprint } from '../protocol/session/keys.ts';
import { type Challenge, proofFault } from '../protocol/session/proof.ts';
import {
  type Auth,
  BAD_PROOF,
  MAX_SIGNAL_BYTES,
  type PeerInfo,
  type PeerMessage,
  parsePeerMessage,
  type RefusalCode,
  type ServerMessage,
  SIGNAL_VERSION,
} from '../protocol/signaling/messages.ts';
import type { Hub } from './hub.ts';
import { iceServersFor } from './ice.ts';
import type { RelayRequest } from './relays.ts';
import type { Member } from './sessions.ts';
import { idSeenBy } from './sessions.ts';
import { verifyNatively } from './verify.ts';

const PROOF_TIMEOUT_MS = 5000;
const BURST_SECONDS = 20;
// A large message, asked or answered, counts as several against the rate.
const MESSAGE_UNIT_BYTES = 4096;
const POLICY_VIOLATION = 1008;
const CLOSE_CODES: Partial<Record<RefusalCode, number>> = { shutdown: 1001, moved: 1001, too_large: 1009 };

export interface Arrival {
  token: string;
  address: string;
  proxied: boolean;
}

export class Connection {
  private readonly challenge: Challenge = { nonce: randomBytes(16).toString('hex'), timestamp: Date.now() };
  private readonly allowance: Allowance;
  /** First for the proof, then for fresh TURN credentials. */
  private timer: NodeJS.Timeout | undefined;
  private member: Member | undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly arrival: Arrival,
    private readonly hub: Hub,
  ) {
    const rate = hub.policy.limits.maxMessageRate;
    this.allowance = new Allowance(rate, rate * BURST_SECONDS);
    socket.on('message', (data) => this.receive(data as Buffer));
    socket.on('close', () => this.leave());
    // ws closes the socket itself, with the code that names the fault.
    socket.on('error', () => this.leave());
    const refusal = hub.gate.admit(arrival.address, socket);
    if (refusal) {
      this.refuse(...refusal);
      return;
    }
    this.timer = setTimeout(
      () => this.refuse('timeout', `No proof came within ${PROOF_TIMEOUT_MS / 1000} s.`),
      PROOF_TIMEOUT_MS,
    );
    this.send({ type: 'auth_challenge', ...this.challenge, version: 'v2', algo: 'ed25519' });
  }

  refuse(code: RefusalCode, message: string): void {
    if (!this.open) return;
    this.hub.refusals[code] = (this.hub.refusals[code] ?? 0) + 1;
    this.socket.send(JSON.stringify({ type: 'error', code, message }));
    this.socket.close(CLOSE_CODES[code] ?? POLICY_VIOLATION, code);
    // Not at once: this may be the middle of telling its session something.
    queueMicrotask(() => this.leave());
  }

  overflow(): void {
    this.refuse('too_slow', 'This peer does not read what the server sends it.');
  }

  private get open(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  private receive(data: Buffer): void {
    if (!this.open) return;
    this.hub.messages++;
    if (data.length > MAX_SIGNAL_BYTES) {
      this.refuse('too_large', `A signaling message may have ${MAX_SIGNAL_BYTES / 1024} KiB at most.`);
      return;
    }
    try {
      const message = parsePeerMessage(data.toString());
      if (this.member) this.handle(this.member, message, data.length);
      else if (message?.type === 'auth') this.admit(message);
      else this.refuse('no_proof', 'The first message must be "auth".');
    } catch (error) {
      this.refuse('malformed', `The server got a ${messageOf(error)}.`);
    }
  }

  private admit(auth: Auth): void {
    const { token } = this.arrival;
    const { policy, sessions } = this.hub;
    const fault = proofFault(token, this.challenge, auth, verifyNatively);
    const operator = policy.operators.get(token);
    const info = describe(auth, operator);
    const alike = sessions.members(token, info.role);
    if (fault) {
      this.refuse(BAD_PROOF, fault);
    } else if (alike.size >= policy.limits.maxPeers && !alike.has(info.peerId) && info.peerId !== operator) {
      const remedy = "close one, or have the server's operator raise --max-peers";
      this.refuse(
        'session_full',
        `The session has all the ${info.role}s that the server allows (${policy.limits.maxPeers}): ${remedy}.`,
      );
    } else {
      this.join(info, operator);
    }
  }

  private join(info: PeerInfo, operator: string | undefined): void {
    const { hub } = this;
    const { token, proxied } = this.arrival;
    const { ice, relay, local, onProxiedSession } = hub.policy;
    const { peerId } = info;
    clearTimeout(this.timer);
    this.send({
      type: 'auth_success',
      peerId,
      iceServers: iceServersFor(ice, peerId),
      relay,
      operator,
      peertail: SIGNAL_VERSION,
      local,
    });
    if (ice.turn) {
      const renew = (): void => this.send({ type: 'ice_servers', iceServers: iceServersFor(ice, peerId) });
      this.timer = setInterval(renew, (ice.turn.lifetimeSeconds * 1000) / 2);
    }
    if (proxied && onProxiedSession && hub.sessions.proxiedMembers(token).length === 0)
      onProxiedSession(token);
    this.member = {
      token,
      info,
      proxied,
      send: (message, onSent) => this.send(message, onSent),
      refuse: (code, message) => this.refuse(code, message),
      supersede: () => this.socket.terminate(),
    };
    hub.proofs++;
    hub.peers[info.role]++;
    hub.sessions.join(this.member);
  }

  private handle(member: Member, message: PeerMessage | undefined, bytes: number): void {
    if (message && 'pipe' in message && this.relay(member, message)) return;
    if (!this.charge(bytes)) return;
    if (message?.type === 'ping') {
      this.send({ type: 'pong' });
    } else if (message?.type === 'peer_discovery') {
      const peers = this.hub.sessions
        .counterparts(member)
        .map((other) => ({ ...other.info, peerId: idSeenBy(member, other) }));
      if (this.charge(JSON.stringify(peers).length)) this.send({ type: 'peer_list', peers });
    } else if (message && 'targetPeerId' in message && !('pipe' in message)) {
      this.hub.sessions.passOn(member, message);
    }
  }

  /** Returns whether the relay's own bounds have covered the message. */
  private relay(member: Member, message: RelayRequest): boolean {
    const { policy, sessions, relays } = this.hub;
    const { targetPeerId, pipe } = message;
    const target = sessions.counterpart(member, targetPeerId);
    if (target && policy.relay) return relays.handle(member, target, message);
    if (target && message.type === 'relay_open')
      this.send({
        type: 'relay_close',
        fromPeerId: targetPeerId,
        pipe,
        reason: 'the server forbids the relay',
      });
    return false;
  }

  private charge(bytes: number): boolean {
    if (this.allowance.spend(Math.ceil(bytes / MESSAGE_UNIT_BYTES)) === 0) return true;
    const remedy = 'send fewer, or have its operator raise --max-message-rate';
    this.refuse(
      'too_fast',
      `The server takes ${this.hub.policy.limits.maxMessageRate} messages a second: ${remedy}.`,
    );
    return false;
  }

  private send(message: ServerMessage, onSent?: () => void): void {
    if (!this.open) return;
    const { backlog } = this.hub;
    const text = JSON.stringify(message);
    const { length } = text;
    this.socket.send(text, () => {
      backlog.remove(this, length);
      onSent?.();
    });
    backlog.add(this, length);
  }

  private leave(): void {
    const { hub, member } = this;
    clearTimeout(this.timer);
    if (!member) return;
    this.member = undefined;
    hub.peers[member.info.role]--;
    hub.relays.leave(member);
    hub.sessions.leave(member);
  }
}

function describe(
  { role, identity, peertail, archiver, holds, onlyHolds, passive }: Auth,
  operator: string | undefined,
): PeerInfo {
  // OpenPull's client makes the offer if its id sorts lower. With "~" it never does, and readers always dial.
  if (!identity) return { role, peerId: `~${randomBytes(12).toString('hex')}` };
  const peerId = fingerprint(identity.pubkey);
  return {
    role,
    peerId,
    peertail,
    archiver: archiver && (operator ?? peerId) === peerId,
    holds,
    onlyHolds,
    passive,
  };
}
