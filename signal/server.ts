// The signal server: an HTTP server for the dashboard, and a WebSocket for each peer.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { type WebSocket, WebSocketServer } from 'ws';
import type { PageConfig } from '../protocol/page-config.ts';
import { MAX_SIGNAL_BYTES } from '../protocol/signal-messages.ts';
import { type ServerAddress, TOKEN_PATTERN } from '../protocol/url.ts';
import { Connection } from './connection.ts';
import { Dashboard } from './dashboard.ts';
import { Sessions } from './sessions.ts';

const HEARTBEAT_MS = 15_000;

/** Answers a request and returns true, or leaves it alone. */
export type Route = (request: IncomingMessage, response: ServerResponse, path: string) => boolean;

export interface ServerOptions {
  host: string;
  port: number;
  tls?: { cert: Buffer; key: Buffer };
  /** False forbids links over the signaling sockets. */
  relay?: boolean;
  config?: PageConfig;
  /** A signal server elsewhere that the page may reach. */
  connectTo?: ServerAddress;
  /** Tried in order, before the dashboard's files. */
  routes?: Route[];
  /** See `Policy`. */
  operators?: ReadonlyMap<string, string>;
}

export interface SignalServer {
  port: number;
  http: Server;
  close(): Promise<void>;
}

/** Rejects with Node's own error where it cannot listen. */
export async function startServer(options: ServerOptions): Promise<SignalServer> {
  const http = options.tls ? createTlsServer(options.tls) : createServer();
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_SIGNAL_BYTES });
  const sessions = new Sessions();
  const policy = { relay: options.relay ?? true, operators: options.operators ?? new Map() };
  const routes = [...(options.routes ?? []), ownRoute(options)];
  const silent = new WeakSet<WebSocket>();

  http.on('request', (request, response) => {
    response.setHeader('x-content-type-options', 'nosniff');
    try {
      if (!routes.some((route) => route(request, response, pathOf(request))))
        answer(response, 404, { error: 'Not found.' });
    } catch {
      response.destroy();
    }
  });
  http.on('upgrade', (request, socket, head) => {
    const token = pathOf(request).slice(1);
    if (!TOKEN_PATTERN.test(token)) {
      socket
        .on('error', () => {})
        .end('HTTP/1.1 404 Not Found\r\nconnection: close\r\n\r\n', () => socket.destroy());
      return;
    }
    sockets.handleUpgrade(request, socket, head, (opened) => {
      socket.on('data', () => silent.delete(opened));
      new Connection(opened, token, sessions, policy);
    });
  });

  await once(http.listen(options.port, options.host), 'listening');
  const heartbeat = setInterval(() => {
    for (const socket of sockets.clients) {
      if (silent.has(socket)) socket.terminate();
      silent.add(socket);
      socket.ping();
    }
  }, HEARTBEAT_MS);

  return {
    port: (http.address() as AddressInfo).port,
    http,
    async close() {
      clearInterval(heartbeat);
      const closed = new Promise((resolve) => http.close(resolve));
      for (const socket of sockets.clients) socket.terminate();
      http.closeAllConnections();
      await closed;
    },
  };
}

function ownRoute({ config = {}, connectTo }: ServerOptions): Route {
  const dashboard = new Dashboard(fileURLToPath(new URL('./web', import.meta.url)), connectTo);
  return (request, response, path) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') return false;
    if (path === '/healthz') return answer(response, 200, { ok: true, service: 'peertail' });
    if (path === '/config.json') return answer(response, 200, config);
    return dashboard.serve(request, response, path);
  };
}

function answer(response: ServerResponse, status: number, body: object): true {
  response
    .writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' })
    .end(JSON.stringify(body));
  return true;
}

function pathOf(request: IncomingMessage): string {
  return request.url?.split('?')[0] ?? '/';
}
