// Finds the session that an appending command writes to, and tells the user where to read it.

import { renderUnicodeCompact } from 'uqr';
import type { KeptOptions } from '../../appender/publish/thread-messages.ts';
import { createSession } from '../../protocol/session/keys.ts';
import { isPublic } from '../../protocol/session/public.ts';
import { httpOrigin, shareUrl, type Ticket } from '../../protocol/session/url.ts';
import { paint } from '../../reader/format/terminal-text.ts';
import { say, show, wantsColour, warn } from '../shared/say.ts';
import type { EmbeddedServer } from './embedded-server.ts';
import { keptOptions } from './keeping.ts';
import { rememberedKeys } from './remembered.ts';
import type { Target } from './target.ts';

export interface Destination {
  ticket: Ticket;
  /** The share URL, where this process knows it. */
  url?: string;
  kept?: KeptOptions;
  /** In the default mode. */
  server?: EmbeddedServer;
}

export async function findDestination(target: Target): Promise<Destination> {
  if (target.kind === 'url') {
    const { ticket } = target;
    if (isPublic(ticket))
      warn(`This output, and this machine's name and address, become public at ${httpOrigin(ticket)}/public`);
    else say(`Streaming to the session at ${ticket.host}`);
    return { ticket, kept: keptOptions(target) };
  }
  const server =
    target.host && new (await import('./embedded-server.ts')).EmbeddedServer(target.server, target.host);
  await server?.start();
  const { appender, reader } = createSession(
    server?.address ?? target.server,
    target.keys === 'fresh' ? undefined : rememberedKeys(target.keys === 'replaced'),
  );
  const url = shareUrl({ ...reader, ...server?.sharedAddress });
  say(`Watch at ${url}`);
  for (const address of server?.otherAddresses ?? [])
    say(`On another network: ${shareUrl({ ...reader, ...address })}`);
  if (target.share) show(qrCode(url));
  return { ticket: appender, url, server, kept: keptOptions(target, reader) };
}

/** Black on white whatever the terminal's colours, as scanners expect. */
function qrCode(text: string): string {
  return renderUnicodeCompact(text, { border: 2 })
    .split('\n')
    .map((line) => (wantsColour(process.stderr) ? paint('97;40', line) : line))
    .join('\n');
}
