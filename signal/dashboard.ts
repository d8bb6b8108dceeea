// Serves the dashboard's files, and no others: a request can only name one that was there at the start.
import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { httpOrigin, type ServerAddress } from '../protocol/session/url.ts';
import { IMAGE_FRAME_PATH } from '../protocol/stream/ray.ts';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.wasm': 'application/wasm',
};
const PAGE = /^\/(s\/[^/]*\/?|public\/?)?$/;
const HASHED_NAME = /-[A-Za-z0-9]{8}\.\w+$/;
/** An empty document into which the page puts a dump's HTML once the user asks for its remote images. */
const IMAGE_FRAME_POLICY = [
  "default-src 'none'",
  'img-src http: https: data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'self'",
  'sandbox allow-same-origin allow-popups allow-popups-to-escape-sandbox',
].join('; ');

export class Dashboard {
  private readonly names: Set<string>;

  /** `connectTo` is a signal server elsewhere that the page may reach. */
  constructor(
    private readonly folder: string,
    private readonly connectTo?: ServerAddress,
  ) {
    this.names = new Set(existsSync(folder) ? readdirSync(folder) : []);
  }

  /** Returns whether the path is one of the dashboard's. */
  serve(request: IncomingMessage, response: ServerResponse, path: string): boolean {
    if (path === IMAGE_FRAME_PATH) return serveImageFrame(response);
    const name = PAGE.test(path) ? 'index.html' : (/^\/assets\/(.+)$/.exec(path)?.[1] ?? '');
    const [plain, packed] = [this.names.has(name), this.names.has(`${name}.gz`)];
    if (!plain && !packed) return false;
    const sendPacked = packed && /\bgzip\b/.test(String(request.headers['accept-encoding']));
    const unpack = !sendPacked && !plain;
    const file = join(this.folder, sendPacked || unpack ? `${name}.gz` : name);
    response.writeHead(200, {
      'content-type': CONTENT_TYPES[extname(name)] ?? 'application/octet-stream',
      ...(unpack ? {} : { 'content-length': statSync(file).size }),
      ...(sendPacked ? { 'content-encoding': 'gzip' } : {}),
      'cache-control': HASHED_NAME.test(name) ? 'public, max-age=31536000, immutable' : 'no-cache',
      vary: 'accept-encoding',
      // On scripts too: a worker takes its policy from its own response.
      'content-security-policy': this.policy(request),
      'referrer-policy': 'no-referrer',
      'service-worker-allowed': '/',
    });
    pipeline([createReadStream(file), ...(unpack ? [createGunzip()] : []), response], () => {});
    return true;
  }

  private policy(request: IncomingMessage): string {
    // Safari before 15.4 does not count a WebSocket to the page's own host as 'self'.
    const host = /^[\w.-]+(:\d+)?$/.exec(request.headers.host ?? '')?.[0];
    const remote = this.connectTo && httpOrigin(this.connectTo);
    const connect = [
      ...(host ? [`ws://${host}`, `wss://${host}`] : []),
      ...(remote ? [remote, remote.replace('http', 'ws')] : []),
    ];
    return [
      "default-src 'none'",
      "script-src 'self' 'wasm-unsafe-eval'",
      "style-src 'self'",
      "worker-src 'self'",
      "frame-src 'self'",
      "img-src 'self' data: blob:",
      `connect-src ${["'self'", ...connect].join(' ')}`,
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
    ].join('; ');
  }
}

function serveImageFrame(response: ServerResponse): true {
  response.writeHead(200, {
    'content-type': CONTENT_TYPES['.html'],
    'content-security-policy': IMAGE_FRAME_POLICY,
    'referrer-policy': 'no-referrer',
  });
  response.end('<!doctype html><title>Dump</title>');
  return true;
}
