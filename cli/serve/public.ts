// The part of `peertail serve` that hosts the public stream: its page, POST /api, and its archiver.

import { existsSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import type { OptionValues } from 'commander';
import { Refusal, readBody, respond } from '../../appender/inputs/http/http.ts';
import { PublicInbox } from '../../appender/inputs/http/public-inbox.ts';
import { stateFolder } from '../../appender/kept/folders.ts';
import { Appender } from '../../appender/publish/appender.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { describeSource } from '../../appender/publish/source-info.ts';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { fingerprint, randomSeed } from '../../protocol/session/keys.ts';
import { PUBLIC_KEYS, PUBLIC_TOKEN, publicTicket } from '../../protocol/session/public.ts';
import { httpOrigin } from '../../protocol/session/url.ts';
import type { Archiver } from '../../reader/archiver/archiver.ts';
import { clientAddress } from '../../signal/address.ts';
import { RateLimiter } from '../../signal/rate-limiter.ts';
import { keepSecret } from '../append/remembered.ts';
import { type ArchiveFlags, addArchiveOptions, operatorKeys } from '../archive/archive-options.ts';
import { say } from '../shared/say.ts';
import { plainAddress } from './gateway.ts';
import type { ServerExtension, ServerPart } from './server-extension.ts';

const REQUESTS = 20;
const WINDOW_S = 30;

export const publicExtension: ServerExtension = {
  addOptions(command) {
    command
      .option('--public', 'host a stream that anyone can write and read, at /public')
      .option('--no-archive', 'with --public, leave the archiver to another machine');
    addArchiveOptions(command);
  },
  prepare: async (options) => (options.public ? publicPart(options) : undefined),
};

function publicPart(options: OptionValues): ServerPart {
  const flags = options as ArchiveFlags;
  const secretFile = flags.operatorSecret ?? join(stateFolder(), 'operator-secret');
  const identity = operatorKeys(withSecret(secretFile));
  const limiter = new RateLimiter(REQUESTS, WINDOW_S * 1000);
  let appender: Appender | undefined;
  let inbox: PublicInbox | undefined;
  let archiver: Archiver | undefined;

  const take = async (request: IncomingMessage): Promise<void> => {
    if (request.method !== 'POST')
      throw new Refusal(405, 'POST a JSON array of Ray requests here.', { allow: 'POST, OPTIONS' });
    const address = clientAddress(request, options.trustProxy === true);
    const waitMs = inbox ? limiter.take(address) : 1;
    if (!inbox || waitMs > 0) {
      const retry = { 'retry-after': String(Math.ceil(waitMs / 1000)) };
      throw new Refusal(
        429,
        `An address may send ${REQUESTS} requests in ${WINDOW_S} s: wait, and send more at a time.`,
        retry,
      );
    }
    inbox.take(await readBody(request), address);
  };

  return {
    config: { publicLink: `/s/${PUBLIC_TOKEN}#${PUBLIC_KEYS.reader}` },
    operators: new Map([[PUBLIC_TOKEN, fingerprint(identity.publicKey)]]),
    routes: [
      (request, response, path) => {
        if (!/^\/api\/?$/.test(path)) return false;
        void respond(request, response, () => take(request));
        return true;
      },
    ],
    async start(running) {
      const address = await plainAddress(running);
      const { relay } = options;
      const ticket = publicTicket('appender', address);
      appender = new Appender(
        new Publisher({ ticket, relay, source: describeSource({ name: 'api' }, '') }, nodePlatform),
      );
      inbox = new PublicInbox(appender);
      if (options.archive) {
        const { startArchiving } = await import('../archive/archiving.ts');
        archiver = await startArchiving(flags, {
          reader: publicTicket('reader', address),
          appender: ticket,
          identity,
          relay,
        });
      } else {
        say(
          `To archive the public stream, copy ${secretFile} and give it to "peertail archive" as --operator-secret.`,
        );
      }
      say(`The public stream is at ${httpOrigin(running.address)}/public`);
    },
    async stop() {
      inbox = undefined;
      appender?.end();
      await appender?.delivered(0);
      await Promise.all([appender?.close(), archiver?.close()]);
    },
  };
}

/** Makes the secret on first use. */
function withSecret(file: string): string {
  try {
    if (!existsSync(file)) keepSecret(file, `${randomSeed()}\n`);
    return file;
  } catch (error) {
    throw new UsageError(
      `Cannot keep the operator secret (${messageOf(error)}): name a writable file with --operator-secret.`,
    );
  }
}
