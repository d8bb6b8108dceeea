// Finds werift's candidates beyond its own addresses, and hands it the other side's.
//
// Left to itself, werift asks one STUN and one TURN server, checks no pair until both have answered or
// timed out, and keeps the first pair that works, even if that is by TURN.
import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import {
  type Address,
  Candidate,
  candidateFoundation,
  candidatePriority,
  type IceConnection,
  type Protocol,
  StunOverTurnProtocol,
  StunProtocol,
} from 'werift';
import type { IceAddress } from '../../signaling/ice-url.ts';
import type { IceServer } from '../../signaling/messages.ts';
import type { Path } from '../state.ts';
import { allocateTurn, askStun, type UsableServer, usableServers } from './ice-client.node.ts';

// A direct path has this long to itself. Each further TURN server is asked only if none has answered.
const TURN_AFTER_MS = 1000;
const NEXT_TURN_MS = 400;
const RECEIVE_BUFFER_BYTES = 2 * 1024 * 1024;
const LINK_LOCAL = /^(169\.254\.|fe80:)/;

/** The private parts that werift's own gathering uses. */
type Agent = IceConnection & {
  protocols: Protocol[];
  lookup?: { mdnsInstance: NodeJS.EventEmitter };
  ensureProtocol(protocol: Protocol): void;
  pairLocalProtocol(protocol: Protocol): void;
  appendLocalCandidate(candidate: Candidate): void;
};

/** werift leaves out the interfaces of a VPN, which may be the only way to a colleague. */
export function hostAddresses(): string[] {
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .flatMap(({ address, internal }) => (internal || LINK_LOCAL.test(address) ? [] : [address]));
}

export class WeriftIce {
  private readonly agent: Agent;
  private readonly ending = new AbortController();
  private readonly servers: UsableServer[];
  private readonly remoteRelays = new Set<string>();
  private heldBack: Candidate[] | undefined = [];
  private allocated = false;

  constructor(connection: IceConnection, iceServers: IceServer[]) {
    this.agent = connection as unknown as Agent;
    // Given no STUN server, werift asks Google's.
    this.agent.stunServer = undefined;
    this.servers = usableServers(iceServers);
  }

  get path(): Path {
    const { localCandidate, remoteAddr } = this.agent.nominated ?? {};
    return localCandidate?.type === 'relay' || this.remoteRelays.has(String(remoteAddr)) ? 'turn' : 'direct';
  }

  /** Call once werift has its own sockets. A TURN server answers STUN too. */
  reflect(): void {
    const protocol = this.agent.protocols.find(({ localCandidate }) => isIPv4(localCandidate?.host ?? ''));
    const base = protocol?.localCandidate;
    if (!protocol || !base) return;
    const seen = new Set([String([base.host, base.port])]);
    for (const { address } of this.servers.filter(({ address }) => address.transport === 'udp')) {
      askStun(protocol, address, this.ending.signal)
        .then((mapped) => {
          if (!seen.has(String(mapped)))
            this.agent.appendLocalCandidate(this.candidate('srflx', mapped, [base.host, base.port]));
          seen.add(String(mapped));
        })
        .catch(() => {});
    }
  }

  /** Call once the other side has spoken, so that the head start is not spent waiting for it. */
  fallBackToTurn(): void {
    this.unlessConnected(TURN_AFTER_MS, () => {
      for (const candidate of this.heldBack ?? []) this.pair(candidate);
      this.heldBack = undefined;
    });
    const turns = this.servers.filter(({ address }) => address.kind === 'turn');
    for (const [index, { server, address }] of turns.entries()) {
      this.unlessConnected(TURN_AFTER_MS + index * NEXT_TURN_MS, () => {
        if (!this.allocated) this.allocate(server, address).catch(() => {});
      });
    }
  }

  /** One bad candidate spoils nothing. */
  addRemote(line: string): void {
    const fields = line.replace(/^(a=)?candidate:/, '');
    if (fields.split(' ').length < 8) return;
    const candidate = Candidate.fromSdp(fields);
    if (candidate.type === 'relay') this.remoteRelays.add(String([candidate.host, candidate.port]));
    if (candidate.type === 'relay' && this.heldBack) this.heldBack.push(candidate);
    else this.pair(candidate);
  }

  /** What comes while a reader parses must fit, or it is lost and the sender halves its pace. */
  widenBuffers(): void {
    for (const protocol of this.agent.protocols) {
      try {
        if (protocol instanceof StunProtocol)
          protocol.transport.socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
      } catch {
        // Some systems refuse a size that Linux would cut down.
      }
    }
  }

  close(): void {
    this.ending.abort();
  }

  private pair(candidate: Candidate): void {
    // A name other than a browser's `.local` one would be looked up at every check.
    if (!/^[\da-f.:]+$|^[\w-]+\.local$/i.test(candidate.host)) return;
    const known = this.agent.lookup;
    this.agent.addRemoteCandidate(candidate).catch(() => {});
    // Where another program holds the mDNS port, the error would end the process.
    if (!known) this.agent.lookup?.mdnsInstance.on('error', () => {});
  }

  private async allocate(server: IceServer, address: IceAddress): Promise<void> {
    const turn = await allocateTurn(address, server, this.ending.signal);
    this.allocated = true;
    const protocol = new StunOverTurnProtocol(turn);
    protocol.localCandidate = this.candidate('relay', turn.relayedAddress, turn.mappedAddress);
    this.agent.ensureProtocol(protocol);
    this.agent.protocols.push(protocol);
    this.agent.pairLocalProtocol(protocol);
    this.agent.appendLocalCandidate(protocol.localCandidate);
  }

  private candidate(type: 'srflx' | 'relay', [host, port]: Address, related: Address): Candidate {
    const foundation = candidateFoundation(type, 'udp', host);
    return new Candidate(foundation, 1, 'udp', candidatePriority(type), host, port, type, ...related);
  }

  private unlessConnected(delayMs: number, step: () => void): void {
    setTimeout(() => this.ending.signal.aborted || this.agent.nominated || step(), delayMs).unref();
  }
}
