// `peertail serve`: the signal server and the dashboard.
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { Command } from 'commander';
import { messageOf, UsageError } from '../protocol/errors.ts';
import { DEFAULT_PORT, httpOrigin } from '../protocol/url.ts';
import { type ServerOptions, startServer } from '../signal/server.ts';
import { listenError, ownHost } from './listening.ts';
import { noRelayOption, port } from './options.ts';
import { say } from './say.ts';
import { SERVER_EXTENSIONS } from './server-extensions.ts';

interface Options {
  host: string;
  port: number;
  tlsCert?: string;
  tlsKey?: string;
  relay: boolean;
}

export function define(program: Command): void {
  const command = program
    .command('serve')
    .description('run a signal server, which also serves the dashboard')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port to listen on', port, DEFAULT_PORT)
    .option('--tls-cert <file>', 'serve TLS with this PEM certificate chain')
    .option('--tls-key <file>', 'the PEM key of that certificate')
    .option('--trust-proxy', "take each client's address from the proxy's X-Forwarded-For")
    .addOption(noRelayOption());
  for (const extension of SERVER_EXTENSIONS) extension.addOptions(command);
  command.action(serve);
}

async function serve(options: Options): Promise<void> {
  const tls = readTls(options);
  const parts = (await Promise.all(SERVER_EXTENSIONS.map((extension) => extension.prepare(options)))).filter(
    (part) => part !== undefined,
  );
  const server = await startServer({
    host: options.host,
    port: options.port,
    relay: options.relay,
    tls,
    routes: parts.flatMap((part) => part.routes ?? []),
    config: Object.assign({}, ...parts.map((part) => part.config)),
    operators: new Map(parts.flatMap((part) => [...(part.operators ?? [])])),
  }).catch((error: unknown) => {
    throw listenError(error, options.host, options.port);
  });
  const address = { host: ownHost(options.host, server.port), tls: tls !== undefined };
  for (const part of parts) await part.start?.({ address, server });
  say(`Serving on ${httpOrigin(address)}`);
  const stop = async (): Promise<void> => {
    await Promise.all(parts.map((part) => part.stop?.()));
    await server.close();
    process.exit(0);
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
}

function readTls({ tlsCert, tlsKey }: Options): ServerOptions['tls'] {
  if (!tlsCert && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey)
    throw new UsageError('TLS needs both --tls-cert and --tls-key: give the other too.');
  try {
    const tls = { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
    createSecureContext(tls);
    return tls;
  } catch (error) {
    throw new UsageError(
      `Cannot use the TLS files (${messageOf(error)}): give a PEM certificate and its own key.`,
    );
  }
}
