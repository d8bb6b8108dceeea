// What all of a server's sockets share: its policy, its sessions and relays, and its counts.

import type { Role } from '../protocol/session/url.ts';
import type { RefusalCode } from '../protocol/signaling/messages.ts';
import { Backlog } from './backlog.ts';
import type { IceConfig } from './ice.ts';
import { Gate, type Limits } from './limits.ts';
import { Relays } from './relays.ts';
import { Sessions } from './sessions.ts';

export interface Policy {
  /** False forbids links over the signaling sockets. */
  relay: boolean;
  /** Sessions whose keys everyone has, by token, each with the id of the one peer that may be its archiver. */
  operators: ReadonlyMap<string, string>;
  ice: IceConfig;
  limits: Limits;
  /** Whether only this machine can reach the server. Runs that were not shared are served only then. */
  local?: boolean;
  /** The proxy has begun to send this session here. */
  onProxiedSession?(token: string): void;
}

export class Hub {
  readonly sessions = new Sessions();
  readonly backlog = new Backlog();
  readonly relays: Relays;
  readonly gate: Gate;
  readonly peers: Record<Role, number> = { appender: 0, reader: 0 };
  readonly refusals: Partial<Record<RefusalCode, number>> = {};
  proofs = 0;
  messages = 0;

  constructor(readonly policy: Policy) {
    this.relays = new Relays(policy.limits.relayRate * 1024);
    this.gate = new Gate(policy.limits);
  }

  /** Other machines can reach the server from now on. Holders learn of it by joining again. */
  expose(): void {
    if (!this.policy.local) return;
    this.policy.local = false;
    for (const member of this.sessions.all())
      if (member.info.onlyHolds) member.refuse('moved', 'The server is now shared.');
  }

  /** Another server has this session now. Its peers find it by coming through the proxy again. */
  release(token: string): void {
    for (const member of this.sessions.proxiedMembers(token))
      member.refuse('moved', 'The session has moved to another server.');
  }
}
