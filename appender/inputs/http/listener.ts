// The HTTP port that takes the place of the Ray app. It opens before there is an appender to hand dumps to.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { respond } from './http.ts';
import { Receiver } from './receiver.ts';

// Clients reuse connections and never retry, so we must not be the one to close an idle connection.
const KEEP_ALIVE_MS = 60 * 60 * 1000;
const BACKLOG = 4096;
const UNANSWERED_MS = 2000;

export class Listener {
  readonly receiver = new Receiver();
  private readonly servers: Server[] = [];
  private readonly answering = new Set<Promise<void>>();

  private constructor() {}

  /** Without a host, on both loopback addresses. Rejects with Node's own error where it cannot listen. */
  static async open(port: number, host?: string): Promise<Listener> {
    const listener = new Listener();
    await listener.bind(port, host ?? '127.0.0.1');
    if (host !== undefined) return listener;
    // `localhost` may mean either, and the Ray app may hold just this one. A machine without IPv6 is fine.
    await listener.bind(listener.port, '::1').catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EADDRINUSE' || port === 0) return;
      await listener.close();
      throw error;
    });
    return listener;
  }

  get port(): number {
    return ((this.servers[0] as Server).address() as AddressInfo).port;
  }

  /** Takes the requests that are under way, and no more. */
  async close(): Promise<void> {
    await this.receiver.pauses.releaseAll();
    for (const server of this.servers) server.close();
    await Promise.race([Promise.all(this.answering), sleep(UNANSWERED_MS, undefined, { ref: false })]);
    for (const server of this.servers) server.closeAllConnections();
  }

  private async bind(port: number, host: string): Promise<void> {
    const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
      const answered = respond(request, response, () => this.receiver.handle(request));
      this.answering.add(answered);
      void answered.then(() => this.answering.delete(answered));
    });
    await once(server.listen({ port, host, backlog: BACKLOG }), 'listening');
    // Running out of descriptors for a moment must not end the wrapped command.
    this.servers.push(server.on('error', () => {}));
  }
}
