// The server at our end of a tunnel: the page and one session, and a way to tell it from any other server.

import { randomUUID } from 'node:crypto';
import { messageOf } from '../../protocol/errors.ts';
import { DEFAULT_LIMITS } from '../../signal/limits.ts';
import { type Route, type SignalServer, startServer } from '../../signal/server.ts';

export const LOOPBACK = '127.0.0.1';
const PROBE_PATH = '/healthz?tunnel';
const PROBE_HEADER = 'peertail-instance';
const PROBE_TIMEOUT_MS = 5000;
const INSTANCE = randomUUID();

export function startTunnelServer(token: string, port: number): Promise<SignalServer> {
  const identify: Route = (request, response) => {
    if (request.url === PROBE_PATH) response.setHeader(PROBE_HEADER, INSTANCE);
    return false;
  };
  return startServer({
    host: LOOPBACK,
    port,
    local: false,
    onlyToken: token,
    // Everybody comes from the tunnel's address.
    limits: { ...DEFAULT_LIMITS, maxSocketsPerAddress: DEFAULT_LIMITS.maxSockets },
    routes: [identify],
  });
}

/** Why this process's server does not answer there, if it does not. The request names no session. */
export async function probe(origin: string): Promise<string | undefined> {
  try {
    const response = await fetch(origin + PROBE_PATH, {
      signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
      redirect: 'manual',
    });
    await response.body?.cancel();
    if (response.headers.get(PROBE_HEADER) === INSTANCE) return undefined;
    return `${origin} ${response.ok ? 'leads to another server' : `answers with status ${response.status}`}`;
  } catch (error) {
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    return `${origin} does not answer (${messageOf(cause) || cause.code})`;
  }
}
