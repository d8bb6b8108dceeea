// `peertail open`: serves the dashboard from this machine, for a remote session or an exported file.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { httpOrigin, parseTicketFor } from '../../protocol/session/url.ts';
import { decodeSessionFile } from '../../reader/format/session-file.ts';
import { type Route, type ServerOptions, type SignalServer, startServer } from '../../signal/server.ts';
import { listenError, requireFree } from '../shared/listen-errors.ts';
import { port } from '../shared/options.ts';
import { say } from '../shared/say.ts';

interface Page {
  options: Pick<ServerOptions, 'config' | 'connectTo' | 'routes'>;
  /** The address to open, from its path on. */
  path: string;
}

const HOST = '127.0.0.1';
/** Browsers store entries by port, so the same one is used whenever it is free. */
const USUAL_PORT = 7718;

export function define(program: Command): void {
  program
    .command('open <url-or-file>')
    .description('serve the dashboard from this machine, for a remote session or an exported file')
    .option('--port <port>', `the port to listen on (default: ${USUAL_PORT}, or any that is free)`, port)
    .action(open);
}

async function open(target: string, options: { port?: number }): Promise<void> {
  const page = /^[a-z]{2,}:\/\//i.test(target) ? sessionPage(target) : filePage(target);
  const listen = (on: number): Promise<SignalServer> =>
    requireFree(HOST, on).then(() => startServer({ host: HOST, port: on, ...page.options }));
  const server = await listen(options.port ?? USUAL_PORT).catch((error: unknown) => {
    if (options.port === undefined) return listen(0);
    throw listenError(error, HOST, options.port);
  });
  say(`Open ${httpOrigin({ host: `${HOST}:${server.port}`, tls: false })}${page.path}`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(0));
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
  const bytes = read(file);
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

function read(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UsageError(`Cannot read the file (${messageOf(error)}): give a session file or a share link.`);
  }
}
