// Serves the dashboard from this machine, for a remote session or an exported file.

import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { httpOrigin, parseTicketFor } from '../../protocol/session/url.ts';
import { decodeSessionFile } from '../../reader/format/session-file.ts';
import { type Route, type ServerOptions, type SignalServer, startServer } from '../../signal/server.ts';
import { listenError, requireFree } from '../shared/listen-errors.ts';
import { readTarget } from './stored-run.ts';

interface Page {
  options: Pick<ServerOptions, 'config' | 'connectTo' | 'routes'>;
  /** The address to open, from its path on. */
  path: string;
}

const HOST = '127.0.0.1';
/** Browsers store entries by port, so the same one is used whenever it is free. */
const USUAL_PORT = 7718;

export function isUrl(target: string): boolean {
  return /^[a-z]{2,}:\/\//i.test(target);
}

/** Gives the address to open. */
export async function servePage(target: string, options: { port?: number }): Promise<string> {
  const page = isUrl(target) ? sessionPage(target) : filePage(target);
  const listen = (on: number): Promise<SignalServer> =>
    requireFree(HOST, on).then(() => startServer({ host: HOST, port: on, ...page.options }));
  const server = await listen(options.port ?? USUAL_PORT).catch((error: unknown) => {
    if (options.port === undefined) return listen(0);
    throw listenError(error, HOST, options.port);
  });
  return httpOrigin({ host: `${HOST}:${server.port}`, tls: false }) + page.path;
}

function sessionPage(url: string): Page {
  const { host, tls, token, key } = parseTicketFor('reader', url);
  // A share link may carry a filter or an entry after its key.
  const view = /&.*/.exec(new URL(url).hash)?.[0] ?? '';
  return {
    options: { config: { signal: { host, tls } }, connectTo: { host, tls } },
    path: `/s/${token}#${key}${view}`,
  };
}

function filePage(file: string): Page {
  const bytes = readTarget(file);
  decodeSessionFile(bytes);
  // Other users of this machine can reach the port, so the file takes a secret that only the link has.
  const secret = randomUUID();
  const address = `/file/${encodeURIComponent(basename(file))}`;
  const route: Route = (request, response, path) => {
    if (path !== address || request.headers.authorization !== `Bearer ${secret}`) return false;
    response
      .writeHead(200, { 'content-type': 'application/octet-stream', 'cache-control': 'no-store' })
      .end(bytes);
    return true;
  };
  return { options: { config: { file: address }, routes: [route] }, path: `/#${secret}` };
}
