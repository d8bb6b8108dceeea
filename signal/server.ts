// The signal server: an HTTP server for the dashboard, and a WebSocket for each peer.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { type ServerAddress, TOKEN_PATTERN } from '../protocol/session/url.ts';
import type { PageConfig } from '../protocol/signaling/page-config.ts';
import { clientAddress } from './address.ts';
import { Dashboard } from './dashboard.ts';
import { Hub, type Policy } from './hub.ts';
import { DEFAULT_LIMITS, Occupancy } from './limits.ts';
import { serveMetrics } from './metrics.ts';
import { Sockets } from './sockets.ts';

const TIMEOUTS = { headersTimeout: 20_000, handshakeTimeout: 20_000, connectionsCheckingInterval: 5000 };
// TCP connections that an address may hold beside its sockets: pages, dumps, and sockets being refused.
const SPARE_CONNECTIONS = 1024;

/** Asked by whoever passes a network's connections on to an embedded server, before each of them. */
export const FORWARDED_PATH = '/healthz?forwarded';

/** Answers a request and returns true, or leaves it alone. */
export type Route = (request: IncomingMessage, response: ServerResponse, path: string) => boolean;

export interface ServerOptions extends Partial<Policy> {
  host: string;
  port: number;
  tls?: { cert: Buffer; key: Buffer };
  /** Whether X-Forwarded-For names the client. */
  trustProxy?: boolean;
  /** Whether anyone may read /metrics on this port. */
  exposeMetrics?: boolean;
  /** Whether it runs inside an appending command, and so offers nothing that --share would not. */
  embedded?: boolean;
  /** The one session that it takes. */
  onlyToken?: string;
  config?: PageConfig;
  /** A signal server elsewhere that the page may reach. */
  connectTo?: ServerAddress;
  /** Tried in order, before the dashboard's files. */
  routes?: Route[];
}

export interface SignalServer {
  port: number;
  http: Server;
  hub: Hub;
  /** Tells every peer, and gives requests under way `graceMs` to finish. */
  close(graceMs?: number): Promise<void>;
}

/** Rejects with Node's own error where it cannot listen. */
export async function startServer(options: ServerOptions): Promise<SignalServer> {
  const { relay = true, operators = new Map(), ice = { servers: [] }, limits = DEFAULT_LIMITS } = options;
  const local = options.host === '127.0.0.1' && !options.trustProxy && options.local !== false;
  const hub = new Hub({
    relay,
    operators,
    ice,
    limits,
    local,
    onProxiedSession: options.onProxiedSession,
  });
  const http = options.tls ? createTlsServer({ ...TIMEOUTS, ...options.tls }) : createServer(TIMEOUTS);
  const routes = [...(options.routes ?? []), ownRoute(options, hub)];
  const connections = new Occupancy();
  const streams = new Set<Socket>();

  http.on('connection', (socket: Socket) => {
    const address = clientAddress({ socket, headers: {} }, false);
    connections.add(address, socket);
    streams.add(socket.once('close', () => streams.delete(socket)));
    if (!options.trustProxy && connections.of(address) > limits.maxSocketsPerAddress + SPARE_CONNECTIONS)
      socket.destroy();
  });
  http.on('request', (request, response) => {
    response.setHeader('x-content-type-options', 'nosniff');
    try {
      if (!routes.some((route) => route(request, response, pathOf(request))))
        answer(response, 404, { error: 'Not found.' });
    } catch {
      response.destroy();
    }
  });

  await once(http.listen(options.port, options.host), 'listening');
  const sockets = new Sockets(hub, options.trustProxy === true);
  http.on('upgrade', (request, stream, head) => {
    const token = pathOf(request).slice(1);
    if (TOKEN_PATTERN.test(token) && token === (options.onlyToken ?? token))
      sockets.upgrade(request, stream, head, token);
    else
      stream
        .on('error', () => {})
        .end('HTTP/1.1 404 Not Found\r\nconnection: close\r\n\r\n', () => stream.destroy());
  });

  return {
    port: (http.address() as AddressInfo).port,
    http,
    hub,
    async close(graceMs = 0) {
      const closed = new Promise((resolve) => http.close(resolve));
      sockets.dismiss();
      const impatience = setTimeout(() => {
        for (const stream of streams) stream.destroy();
      }, graceMs);
      await closed;
      clearTimeout(impatience);
      sockets.terminate();
    },
  };
}

function ownRoute({ config = {}, connectTo, exposeMetrics, embedded }: ServerOptions, hub: Hub): Route {
  const dashboard = new Dashboard(fileURLToPath(new URL('./web', import.meta.url)), connectTo);
  return (request, response, path) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') return false;
    if (embedded && request.url === FORWARDED_PATH) hub.expose();
    if (path === '/healthz') return answer(response, 200, { ok: true, service: 'peertail', embedded });
    if (path === '/config.json') return answer(response, 200, config);
    if (path === '/metrics' && exposeMetrics) return serveMetrics(hub, response);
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
