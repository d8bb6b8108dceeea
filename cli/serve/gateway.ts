// The part of `peertail serve` that takes console dumps for any session.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InvalidArgumentError, type OptionValues } from 'commander';
import { GATEWAY_PREFIX, Gateway } from '../../appender/inputs/http/gateway.ts';
import { respond } from '../../appender/inputs/http/http.ts';
import { Appender } from '../../appender/publish/appender.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { describeSource } from '../../appender/publish/source-info.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { keyPair, tokenAdmits } from '../../protocol/session/keys.ts';
import { isPublic } from '../../protocol/session/public.ts';
import type { ServerAddress } from '../../protocol/session/url.ts';
import { seconds } from '../shared/options.ts';
import type { RunningServer, ServerExtension, ServerPart } from './server-extension.ts';

const DEFAULT_SESSIONS = 100;
const DEFAULT_IDLE_SECONDS = 900;
const JOURNAL_BYTES = 4 * 1024 * 1024;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|::1)$/i;

export const gatewayExtension: ServerExtension = {
  addOptions(command) {
    command
      .option('--gateway', 'take HTTP dumps for any session (default: only on a loopback address)')
      .option('--no-gateway', 'take no HTTP dumps')
      .option(
        '--gateway-sessions <count>',
        'how many sessions the gateway serves at once',
        count,
        DEFAULT_SESSIONS,
      )
      .option(
        '--gateway-idle <seconds>',
        'when the gateway leaves a quiet session',
        seconds,
        DEFAULT_IDLE_SECONDS,
      );
  },
  prepare: async (options) =>
    (options.gateway ?? LOOPBACK.test(options.host)) ? gatewayPart(options) : undefined,
};

function gatewayPart({ gatewaySessions, gatewayIdle, relay }: OptionValues): ServerPart {
  let gateway: Gateway | undefined;
  return {
    config: { gateway: true },
    routes: [
      (request, response, path) => {
        if (!gateway || !path.startsWith(GATEWAY_PREFIX)) return false;
        void respond(request, response, () => gateway?.take(request, path));
        return true;
      },
    ],
    async start(running) {
      const address = await plainAddress(running);
      gateway = new Gateway({
        maxSessions: gatewaySessions,
        idleMs: Math.min(gatewayIdle * 1000, LONGEST_TIMER_MS),
        // The public stream's key is no secret, and posts here would escape its limits.
        opens: ({ token, key }) =>
          !isPublic({ token }) && tokenAdmits(token, 'appender', keyPair(key).publicKey),
        join(keys) {
          const ticket = { ...address, ...keys, role: 'appender' } as const;
          const source = describeSource({ name: 'gateway' }, 'gateway');
          return new Appender(
            new Publisher({ ticket, source, relay, journalBytes: JOURNAL_BYTES }, nodePlatform),
          );
        },
      });
    },
    stop: async () => gateway?.close(),
  };
}

/** A certificate does not name 127.0.0.1, so with TLS our own peers come in by a loopback port without it. */
export async function plainAddress({ address, server }: RunningServer): Promise<ServerAddress> {
  if (!address.tls) return address;
  const loopback = createServer((_, response) => response.writeHead(404).end());
  loopback.on('upgrade', (...upgrade) => server.http.emit('upgrade', ...upgrade));
  await once(loopback.listen(0, '127.0.0.1').unref(), 'listening');
  return { host: `127.0.0.1:${(loopback.address() as AddressInfo).port}`, tls: false };
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}
