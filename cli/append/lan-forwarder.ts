// Keeps a shared link alive while the server is another peertail's, which listens on 127.0.0.1 only.

import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { FORWARDED_PATH } from '../../signal/server.ts';

export class LanForwarder {
  /** When it last passed on a part of the dashboard's files. */
  downloadedAt = 0;
  private readonly servers = new Map<string, Server>();
  private readonly sockets = new Set<Socket>();

  get active(): boolean {
    return this.servers.size > 0;
  }

  /** Passes connections on to the same port of 127.0.0.1. Does nothing where it cannot listen. */
  async open(address: string, port: number): Promise<void> {
    const server = createServer(
      { allowHalfOpen: true, noDelay: true },
      (socket) => void this.forward(socket, port),
    );
    try {
      await once(server.listen(port, address), 'listening');
      // Running out of descriptors for a moment must not end the wrapped command.
      this.servers.set(
        address,
        server.on('error', () => {}),
      );
    } catch {
      // Another sharing process was quicker, or the address is gone.
    }
  }

  has(address: string): boolean {
    return this.servers.has(address);
  }

  close(): void {
    for (const server of this.servers.values()) server.close();
    this.servers.clear();
    for (const socket of this.sockets) socket.destroy();
  }

  private async forward(outer: Socket, port: number): Promise<void> {
    outer.on('error', () => {});
    // Each time, since another server may have taken over, and would take this for its own machine.
    const told = await fetch(`http://127.0.0.1:${port}${FORWARDED_PATH}`)
      .then((answer) => answer.json())
      .catch(() => undefined);
    if (!told?.embedded || outer.destroyed) return void outer.destroy();
    const inner = connect({ port, host: '127.0.0.1', allowHalfOpen: true, noDelay: true });
    for (const [from, to] of [
      [outer, inner],
      [inner, outer],
    ] as const) {
      this.sockets.add(from);
      from.on('error', () => to.destroy()).on('close', () => this.sockets.delete(from));
      from.pipe(to);
    }
    let downloading = false;
    outer.on('data', (request: Buffer) => {
      downloading = request.includes('GET /assets/');
    });
    inner.on('data', () => {
      if (downloading) this.downloadedAt = Date.now();
    });
  }
}
