// One peer's socket: a challenge, a proof, and then its messages passed on.
import { randomBytes } from 'node:crypto';
import type { WebSocket } from 'ws';
import { messageOf } from '../protocol/errors.ts';
import { fingerprint } from '../protocol/keys.ts';
import { type Challenge, proofFault } from '../protocol/proof.ts';
import {
  type Auth,
  BAD_PROOF,
  type PeerInfo,
  type PeerMessage,
  parsePeerMessage,
  type ServerMessage,
} from '../protocol/signal-messages.ts';
import type { Member, Sessions } from './sessions.ts';
import { verifyNatively } from './verify.ts';

const PROOF_TIMEOUT_MS = 5000;
const POLICY_VIOLATION = 1008;

export interface Policy {
  relay: boolean;
  /** Sessions whose keys everyone has, by token, each with the id of the one peer that may be its archiver. */
  operators: ReadonlyMap<string, string>;
}

export class Connection {
  private readonly challenge: Challenge = { nonce: randomBytes(16).toString('hex'), timestamp: Date.now() };
  private readonly deadline: NodeJS.Timeout;
  private member: Member | undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly token: string,
    private readonly sessions: Sessions,
    private readonly policy: Policy,
  ) {
    this.deadline = setTimeout(
      () => this.refuse('timeout', `No proof came within ${PROOF_TIMEOUT_MS / 1000} s.`),
      PROOF_TIMEOUT_MS,
    );
    socket.on('message', (data) => this.receive(data.toString()));
    socket.on('close', () => this.leave());
    // ws closes the socket itself, with the code that names the fault.
    socket.on('error', () => this.leave());
    this.send({ type: 'auth_challenge', ...this.challenge, version: 'v2', algo: 'ed25519' });
  }

  private receive(text: string): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    try {
      const message = parsePeerMessage(text);
      if (this.member) this.handle(this.member, message);
      else if (message?.type === 'auth') this.admit(message);
      else this.refuse('no_proof', 'The first message must be "auth".');
    } catch (error) {
      this.refuse('malformed', `The server got a ${messageOf(error)}.`);
    }
  }

  private admit(auth: Auth): void {
    const { token, policy } = this;
    const fault = proofFault(token, this.challenge, auth, verifyNatively);
    if (fault) {
      this.refuse(BAD_PROOF, fault);
      return;
    }
    clearTimeout(this.deadline);
    const operator = policy.operators.get(token);
    const info = describe(auth, operator);
    this.send({ type: 'auth_success', peerId: info.peerId, iceServers: [], relay: policy.relay, operator });
    this.member = {
      token,
      info,
      send: (message) => this.send(message),
      supersede: () => this.socket.terminate(),
    };
    this.sessions.join(this.member);
  }

  private handle(member: Member, message: PeerMessage | undefined): void {
    if (message?.type === 'ping') {
      this.send({ type: 'pong' });
    } else if (message?.type === 'peer_discovery') {
      this.send({
        type: 'peer_list',
        peers: [...this.sessions.counterparts(member).values()].map(({ info }) => info),
      });
    } else if (message && 'targetPeerId' in message && (this.policy.relay || !('pipe' in message))) {
      this.sessions.passOn(member, message);
    }
  }

  private send(message: ServerMessage): void {
    this.socket.send(JSON.stringify(message));
  }

  private refuse(code: string, message: string): void {
    this.send({ type: 'error', code, message });
    this.socket.close(POLICY_VIOLATION, code);
    this.leave();
  }

  private leave(): void {
    clearTimeout(this.deadline);
    if (this.member) this.sessions.leave(this.member);
  }
}

function describe({ role, identity, peertail, archiver }: Auth, operator: string | undefined): PeerInfo {
  // OpenPull's client makes the offer if its id sorts lower. With "~" it never does, and readers always dial.
  if (!identity) return { role, peerId: `~${randomBytes(12).toString('hex')}` };
  const peerId = fingerprint(identity.pubkey);
  return { role, peerId, peertail, archiver: archiver && (operator ?? peerId) === peerId };
}
