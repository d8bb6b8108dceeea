// `peertail serve`: the signal server and the dashboard.

import type { Server as TlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Command } from 'commander';
import { messageOf } from '../../protocol/errors.ts';
import { httpOrigin } from '../../protocol/session/url.ts';
import { claimSession, openPrivatePort } from '../../signal/private-port.ts';
import { type SignalServer, startServer } from '../../signal/server.ts';
import {
  addServeOptions,
  bindEnvironment,
  readIce,
  readSiblings,
  readTls,
  type ServeOptions,
} from '../serve/serve-options.ts';
import type { ServerPart } from '../serve/server-extension.ts';
import { SERVER_EXTENSIONS } from '../serve/server-extensions.ts';
import { listenError, ownHost, requireFree } from '../shared/listen-errors.ts';
import { say, warn } from '../shared/say.ts';
import { outliveBugs } from '../shared/stray-errors.ts';

const GRACE_MS = 5000;

export function define(program: Command): void {
  const command = program
    .command('serve')
    .description('run a signal server, which also serves the dashboard');
  bindEnvironment(command);
  addServeOptions(command);
  for (const extension of SERVER_EXTENSIONS) extension.addOptions(command);
  command.action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { host, port, relay, trustProxy, exposeMetrics } = options;
  const [tls, ice, siblings] = [readTls(options), readIce(options), readSiblings(options)];
  const parts = (await Promise.all(SERVER_EXTENSIONS.map((extension) => extension.prepare(options)))).filter(
    (part) => part !== undefined,
  );
  const refuse = (error: unknown): never => {
    throw listenError(error, host, port);
  };
  await requireFree(host, port).catch(refuse);
  const server = await startServer({
    ...{ host, port, tls, ice, relay, trustProxy, exposeMetrics },
    limits: options,
    onProxiedSession: siblings.length > 0 ? (token) => claimSession(siblings, token) : undefined,
    routes: parts.flatMap((part) => part.routes ?? []),
    config: Object.assign({}, ...parts.map((part) => part.config)),
    operators: new Map(parts.flatMap((part) => [...(part.operators ?? [])])),
  }).catch(refuse);
  server.http.on('error', (error) => warn(`Cannot take a connection: ${messageOf(error)}.`));
  outliveBugs();
  await servePrivately(server, options);
  const address = { host: ownHost(host, server.port), tls: tls !== undefined };
  for (const part of parts) await part.start?.({ address, server });
  stopOnSignal(server, parts);
  if (tls) process.on('SIGHUP', () => renewCertificate(server, options));
  say(`Serving on ${httpOrigin(address)}`);
}

async function servePrivately(
  { hub }: SignalServer,
  { metricsHost, metricsPort }: ServeOptions,
): Promise<void> {
  if (metricsPort === undefined) return;
  const http = await openPrivatePort(hub, metricsHost, metricsPort).catch((error: unknown) => {
    throw listenError(error, metricsHost, metricsPort, '--metrics-port');
  });
  say(`Metrics at http://${ownHost(metricsHost, (http.address() as AddressInfo).port)}/metrics`);
}

/** A second signal does not wait. */
function stopOnSignal(server: SignalServer, parts: ServerPart[]): void {
  let stopping = false;
  const stop = async (): Promise<void> => {
    if (stopping) process.exit(1);
    stopping = true;
    say('Stopping.');
    const stopped = await Promise.allSettled(parts.map((part) => part.stop?.()));
    const failures = stopped.filter((result) => result.status === 'rejected');
    for (const { reason } of failures) warn(`Could not stop cleanly: ${messageOf(reason)}`);
    await server.close(GRACE_MS);
    process.exit(failures.length > 0 ? 1 : 0);
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);
}

function renewCertificate(server: SignalServer, options: ServeOptions): void {
  try {
    (server.http as TlsServer).setSecureContext({ ...readTls(options) });
    say('Read the TLS files again.');
  } catch (error) {
    warn(`${messageOf(error)} The earlier certificate stays in use.`);
  }
}
