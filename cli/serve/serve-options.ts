// The options of `peertail serve`, their environment variables, and what they mean to the server.
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { type Command, InvalidArgumentError } from 'commander';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { DEFAULT_PORT } from '../../protocol/session/url.ts';
import { parseIceUrl } from '../../protocol/signaling/ice-url.ts';
import { type IceServer, MAX_ICE_SERVERS } from '../../protocol/signaling/messages.ts';
import type { IceConfig } from '../../signal/ice.ts';
import { DEFAULT_LIMITS, type Limits } from '../../signal/limits.ts';
import type { ServerOptions } from '../../signal/server.ts';
import { noRelayOption, port } from '../shared/options.ts';

const TURN_TTL = { default: 3600, least: 2, most: 7 * 86_400 };
// Slower, and a relay would seem silent between two frames.
const LEAST_RELAY_RATE = 16;
const WITH_PASSWORD = /^(turns?:)([^:@]+):(.+)@([^@]+)$/;
const SWITCHED_OFF = /^(0|false|no|off)$/i;

export interface ServeOptions extends Limits {
  host: string;
  port: number;
  tlsCert?: string;
  tlsKey?: string;
  trustProxy?: boolean;
  iceServer?: string[];
  turnSecret?: string;
  turnTtl: number;
  relay: boolean;
  metricsPort?: number;
  metricsHost: string;
  exposeMetrics?: boolean;
  sibling?: string[];
}

export function addServeOptions(command: Command): void {
  const { maxSockets, maxSocketsPerAddress, maxPeers, maxMessageRate, relayRate } = DEFAULT_LIMITS;
  const lifetime = wholeNumber(TURN_TTL.least, TURN_TTL.most);
  command
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port to listen on', port, DEFAULT_PORT)
    .option('--tls-cert <file>', 'serve TLS with this PEM certificate chain')
    .option('--tls-key <file>', 'the PEM key of that certificate')
    .option('--trust-proxy', "take each client's address from the proxy's X-Forwarded-For")
    .option('--ice-server <url>', 'a stun:, turn: or turns: server to give to peers (repeatable)', list)
    .option('--turn-secret <secret>', "coturn's static-auth-secret, to make short-lived TURN credentials")
    .option('--turn-ttl <seconds>', 'how long those credentials last', lifetime, TURN_TTL.default)
    .addOption(noRelayOption())
    .option('--relay-rate <KiB/s>', 'the rate of each relay', wholeNumber(LEAST_RELAY_RATE), relayRate)
    .option('--max-sockets <count>', 'sockets in all', wholeNumber(1), maxSockets)
    .option(
      '--max-sockets-per-address <count>',
      'sockets from one address',
      wholeNumber(1),
      maxSocketsPerAddress,
    )
    .option('--max-peers <count>', 'peers of each role in a session', wholeNumber(1), maxPeers)
    .option('--max-message-rate <count>', 'messages a second from one socket', wholeNumber(1), maxMessageRate)
    .option('--metrics-port <port>', 'serve Prometheus metrics at /metrics on this private port', port)
    .option('--metrics-host <address>', 'the address of that port', '127.0.0.1')
    .option('--expose-metrics', 'serve /metrics on the public port')
    .option('--sibling <url>', 'the private port of another server behind the same proxy (repeatable)', list);
}

/** Gives each option that is added from now on the variable PEERTAIL_ITS_NAME, unless it has one. */
export function bindEnvironment(command: Command): void {
  const add = command.addOption.bind(command);
  command.addOption = (option) => {
    const name = option.envVar ?? `PEERTAIL_${option.name().toUpperCase().replaceAll('-', '_')}`;
    const value = process.env[name];
    // Commander would take any value for "on", and an empty one for a value.
    const off = value === '' || (!option.required && !option.optional && SWITCHED_OFF.test(value ?? ''));
    return add(Object.assign(option, { envVar: off ? undefined : name }));
  };
}

export function readTls({ tlsCert, tlsKey }: ServeOptions): ServerOptions['tls'] {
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

/** No error quotes a password. */
export function readIce({ iceServer = [], turnSecret, turnTtl }: ServeOptions): IceConfig {
  if (iceServer.length > MAX_ICE_SERVERS)
    throw new UsageError(`Peers take ${MAX_ICE_SERVERS} ICE servers at most: give fewer --ice-server.`);
  const servers = iceServer.map((text, index): IceServer => {
    const [, scheme, username, credential, rest] = WITH_PASSWORD.exec(text) ?? [];
    const urls = scheme ? scheme + rest : text;
    if (parseIceUrl(urls) && text.length <= 512) return scheme ? { urls, username, credential } : { urls };
    const shapes = 'stun:HOST[:PORT], turn:HOST[:PORT][?transport=tcp] or turns:HOST[:PORT]';
    throw new UsageError(`--ice-server number ${index + 1} is malformed: write ${shapes}.`);
  });
  const bare = servers.find(({ urls, username }) => urls.startsWith('turn') && !username);
  if (bare && !turnSecret)
    throw new UsageError(
      `${bare.urls} needs credentials: give --turn-secret, or write turn:USER:PASSWORD@HOST.`,
    );
  if (turnSecret && !bare)
    throw new UsageError('--turn-secret has no TURN server to act for: add --ice-server turn:HOST.');
  return { servers, turn: turnSecret ? { secret: turnSecret, lifetimeSeconds: turnTtl } : undefined };
}

export function readSiblings({ sibling = [] }: ServeOptions): string[] {
  return sibling.map((text) => {
    if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text).origin;
    throw new UsageError(
      "--sibling is malformed: give the other server's --metrics-port as http://HOST:PORT.",
    );
  });
}

/** Commas or spaces separate values too, since a variable cannot be repeated. */
function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[\s,]+/).filter(Boolean)];
}

function wholeNumber(least: number, most = 2 ** 31): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}
