// The library's ways into a session. Networking loads only when one is called.

import { UsageError } from '../../protocol/errors.ts';
import { parseTicket, parseTicketFor, type Role } from '../../protocol/session/url.ts';
import type { NodeConnectionOptions } from './options.ts';

export interface Connection {
  /** Streams what is written to these, by default the process's own. Gives a function that undoes it. */
  forward(stdout?: NodeJS.WritableStream, stderr?: NodeJS.WritableStream): Promise<() => void>;
  /** Streams what these give, such as a child's output. Gives a function that undoes it. */
  forwardStreams(
    stdout: NodeJS.ReadableStream | null,
    stderr?: NodeJS.ReadableStream | null,
  ): Promise<() => void>;
  /** Resolves when the connected readers have every whole line so far. */
  flush(): Promise<void>;
  /** Stops forwarding, delivers the rest and leaves the session. */
  close(): Promise<void>;
}

export interface ConnectionInfo {
  host: string;
  role: Role;
  key: string;
  publicToken: string;
}

const open = new Set<Connection>();

/** Rejects if the URL is wrong or the server cannot be reached. Once made, a connection mends itself. */
export async function createConnection(
  url = process.env.PEERTAIL_URL || process.env.OPENPULL_URL,
  options: NodeConnectionOptions = {},
): Promise<Connection> {
  if (!url) throw new UsageError('There is no URL: pass the appender URL of a session, or set PEERTAIL_URL.');
  const ticket = parseTicketFor('appender', url);
  const { Forwarder } = await import('./forwarder.ts');
  const forwarder = await Forwarder.open(ticket, options);
  const connection: Connection = {
    forward: async (stdout = process.stdout, stderr = process.stderr) =>
      forwarder.addWritables(stdout, stderr),
    forwardStreams: async (stdout, stderr) => forwarder.addReadables(stdout, stderr),
    flush: () => forwarder.flush(),
    close: () => forwarder.close().finally(() => open.delete(connection)),
  };
  open.add(connection);
  return connection;
}

/** `createConnection`, then `forward` of the process's own output. */
export async function connect(url?: string, options?: NodeConnectionOptions): Promise<Connection> {
  const connection = await createConnection(url, options);
  await connection.forward();
  return connection;
}

/** Flushes every open connection. */
export async function flush(): Promise<void> {
  await Promise.all([...open].map((connection) => connection.flush()));
}

/** Closes every open connection. */
export async function close(): Promise<void> {
  await Promise.all([...open].map((connection) => connection.close()));
}

export function parseConnectionString(url: string): ConnectionInfo {
  const { host, role, key, token } = parseTicket(url);
  return { host, role, key, publicToken: token };
}
