// The server's WebSockets: opens one for each peer, drops the silent, and says goodbye to all.
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { MAX_SIGNAL_BYTES } from '../protocol/signaling/messages.ts';
import { clientAddress } from './address.ts';
import { Connection } from './connection.ts';
import type { Hub } from './hub.ts';

const HEARTBEAT_MS = 15_000;
// A message somewhat over the limit is refused in words. Beyond this, ws closes with 1009 and reads none of it.
const MAX_PAYLOAD_BYTES = 2 * MAX_SIGNAL_BYTES;
// How long a refused peer has to take the reason.
const CLOSE_TIMEOUT_MS = 2000;

export class Sockets {
  private readonly connections = new Map<WebSocket, Connection>();
  private readonly silent = new WeakSet<WebSocket>();
  private readonly heartbeat = setInterval(() => this.checkLife(), HEARTBEAT_MS).unref();
  private readonly server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_PAYLOAD_BYTES,
    // Its answers would queue without bound for a peer that pings and never reads.
    autoPong: false,
    ...{ closeTimeout: CLOSE_TIMEOUT_MS },
  });

  constructor(
    private readonly hub: Hub,
    private readonly trustProxy: boolean,
  ) {}

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer, token: string): void {
    const address = clientAddress(request, this.trustProxy);
    const proxied = 'x-forwarded-for' in request.headers;
    this.server.handleUpgrade(request, stream, head, (socket) => {
      stream.on('data', () => this.silent.delete(socket));
      socket.on('ping', (data) => socket.bufferedAmount === 0 && socket.pong(data));
      socket.on('close', () => this.connections.delete(socket));
      this.connections.set(socket, new Connection(socket, { token, address, proxied }, this.hub));
    });
  }

  /** Takes no more, and asks every peer to go. */
  dismiss(): void {
    clearInterval(this.heartbeat);
    this.server.close();
    this.hub.sessions.clear();
    for (const connection of this.connections.values())
      connection.refuse('shutdown', 'The signal server is stopping.');
  }

  terminate(): void {
    for (const socket of this.connections.keys()) socket.terminate();
  }

  private checkLife(): void {
    for (const socket of this.connections.keys()) {
      if (this.silent.has(socket)) socket.terminate();
      this.silent.add(socket);
      socket.ping();
    }
  }
}
