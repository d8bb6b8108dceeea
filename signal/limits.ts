// What one client may take of the server, and the count of sockets that each address holds.
import type { EventEmitter } from 'node:events';
import type { RefusalCode } from '../protocol/signaling/messages.ts';
import { RateLimiter } from './rate-limiter.ts';

export interface Limits {
  maxSockets: number;
  maxSocketsPerAddress: number;
  /** Of each role in a session, so that readers cannot keep its appenders out. */
  maxPeers: number;
  /** Messages a second from one socket, beside what it relays. */
  maxMessageRate: number;
  /** KiB a second, each way, on one relay. */
  relayRate: number;
}

// An office or a cluster shares one address, and an archiver dials every appender at once.
export const DEFAULT_LIMITS: Limits = {
  maxSockets: 20_000,
  maxSocketsPerAddress: 1024,
  maxPeers: 1024,
  maxMessageRate: 500,
  relayRate: 2048,
};

// Enough for every socket of an address to come back twice, and for a lone peer that keeps trying.
const OPENING_WINDOW_MS = 10_000;
const MIN_OPENINGS = 100;

export class Occupancy {
  total = 0;
  private readonly counts = new Map<string, number>();

  of(address: string): number {
    return this.counts.get(address) ?? 0;
  }

  /** Counts the socket until it closes. */
  add(address: string, socket: EventEmitter): void {
    this.change(address, 1);
    socket.once('close', () => this.change(address, -1));
  }

  private change(address: string, by: number): void {
    this.total += by;
    if (this.of(address) + by === 0) this.counts.delete(address);
    else this.counts.set(address, this.of(address) + by);
  }
}

export class Gate {
  readonly sockets = new Occupancy();
  private readonly openings: RateLimiter;

  constructor(private readonly limits: Limits) {
    this.openings = new RateLimiter(
      Math.max(MIN_OPENINGS, 2 * limits.maxSocketsPerAddress),
      OPENING_WINDOW_MS,
    );
  }

  /** Counts the socket in, or says why not. */
  admit(address: string, socket: EventEmitter): [RefusalCode, string] | undefined {
    const { maxSockets, maxSocketsPerAddress } = this.limits;
    if (this.sockets.of(address) >= maxSocketsPerAddress) {
      const remedy = 'close some, or have its operator raise --max-sockets-per-address';
      return [
        'address_full',
        `This address has all the sockets that the server allows (${maxSocketsPerAddress}): ${remedy}.`,
      ];
    }
    if (this.sockets.total >= maxSockets)
      return ['server_full', 'The server is full: try later, or have its operator raise --max-sockets.'];
    if (this.openings.take(address) > 0)
      return ['too_fast', 'This address opens sockets too fast: wait a few seconds.'];
    this.sockets.add(address, socket);
    return undefined;
  }
}
