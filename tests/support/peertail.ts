// The built `peertail` command, as tests use it.
import type { SpawnOptions } from 'node:child_process';
import { createSession } from '../../protocol/session/keys.ts';
import { connectionUrl, parseServerAddress, shareUrl } from '../../protocol/session/url.ts';
import { CLI, Running, tempDir } from './processes.ts';

export function peertail(args: string[], options: SpawnOptions = {}) {
  const env = { XDG_STATE_HOME: tempDir(), ...options.env };
  return new Running(process.execPath, [CLI, ...args], { ...options, env });
}

/** Starts `peertail serve` on a free port, unless `args` name one. */
export async function serve(args: string[] = [], options?: SpawnOptions) {
  const server = peertail(['serve', '--port', '0', ...args], options);
  const [, origin = '', port] = await server.waitFor(/Serving on (https?:\/\/\S+:(\d+))/);
  return Object.assign(server, { origin, port: Number(port) });
}

export function sessionAt(origin: string) {
  const tickets = createSession(parseServerAddress(origin));
  return {
    ...tickets,
    appenderUrl: connectionUrl(tickets.appender),
    readerUrl: connectionUrl(tickets.reader),
    link: shareUrl(tickets.reader),
  };
}

export type TestSession = ReturnType<typeof sessionAt>;

/** A fresh server with a session on it. */
export async function startSession(serveArgs: string[] = []) {
  const server = await serve(serveArgs);
  return { ...sessionAt(server.origin), server };
}

/** Streams what you `write()` to it, until `endInput()`. Waits a minute for a reader. */
export function pipeTo(session: { appenderUrl: string }, args: string[] = []) {
  return peertail(['--url', session.appenderUrl, '--wait', '60', ...args]);
}

/** `peertail read --json`: see `entries` and `messages`. */
export function readJson(session: { readerUrl: string }, args: string[] = ['--until-end']) {
  return peertail(['read', session.readerUrl, '--json', ...args]);
}

export function numbered(from: number, to: number, prefix = 'line') {
  return Array.from({ length: to - from + 1 }, (_, index) => `${prefix} ${from + index}`);
}
