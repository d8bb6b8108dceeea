// The port that only the operator's own machines reach: metrics, and word from the other servers behind a proxy.
//
// While a server is down, the proxy sends its sessions to another. Once it is back, new peers come to it
// and the earlier ones are still elsewhere. So a server that gets a session asks the others to let it go.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Hub } from './hub.ts';
import { serveMetrics } from './metrics.ts';

const SESSIONS_PATH = '/sessions/';
const CLAIM_TIMEOUT_MS = 5000;

/** Rejects with Node's own error where it cannot listen. */
export async function openPrivatePort(hub: Hub, host: string, port: number): Promise<Server> {
  const http = createServer(({ method, url = '' }, response) => {
    if (method === 'GET' && url.split('?')[0] === '/metrics') {
      serveMetrics(hub, response);
    } else if (method === 'DELETE' && url.startsWith(SESSIONS_PATH)) {
      hub.release(url.slice(SESSIONS_PATH.length));
      response.writeHead(204).end();
    } else {
      response.writeHead(404).end();
    }
  });
  await once(http.listen(port, host), 'listening');
  return http;
}

/** `siblings` are the origins of the other servers' private ports. One that is down holds no session. */
export function claimSession(siblings: string[], token: string): void {
  for (const origin of siblings) {
    const signal = AbortSignal.timeout(CLAIM_TIMEOUT_MS);
    fetch(`${origin}${SESSIONS_PATH}${token}`, { method: 'DELETE', redirect: 'error', signal }).catch(
      () => {},
    );
  }
}
