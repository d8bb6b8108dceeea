// Finds the session that an appending command writes to, and tells the user where to read it.

import { renderUnicodeCompact } from 'uqr';
import type { KeptOptions } from '../../appender/publish/thread-messages.ts';
import { createSession, type SessionKeys } from '../../protocol/session/keys.ts';
import { isPublic } from '../../protocol/session/public.ts';
import { httpOrigin, shareUrl, type Ticket } from '../../protocol/session/url.ts';
import { paint } from '../../reader/format/terminal-text.ts';
import { openInBrowser } from '../open/browser.ts';
import { say, show, wantsColour, warn } from '../shared/say.ts';
import type { TunnelPlan } from '../tunnel/tunnel-options.ts';
import { keptOptions } from './keeping.ts';
import { rememberedKeys } from './remembered.ts';
import type { OwnTarget, Target } from './target.ts';

/** A server that this process runs, or may come to run. */
interface OwnServer {
  /** Whether the link needs this process. */
  readonly hosting: boolean;
  /** Takes over from another process whose server has gone. */
  claim?(): Promise<void>;
  pagesLoaded(): Promise<void>;
  close(): Promise<void>;
}

export interface Destination {
  ticket: Ticket;
  /** The share URL, where this process knows it. A tunnel's comes late, and can change. */
  readonly url?: string;
  /** Resolves when a tunnel has given a link, if only a local one. */
  linked?: Promise<void>;
  kept?: KeptOptions;
  server?: OwnServer;
}

export async function findDestination(target: Target): Promise<Destination> {
  if (target.kind === 'url') {
    const { ticket } = target;
    if (isPublic(ticket))
      warn(`This output, and this machine's name and address, become public at ${httpOrigin(ticket)}/public`);
    else say(`Streaming to the session at ${ticket.host}`);
    if (target.open) openInBrowser(`${httpOrigin(ticket)}/public`);
    return { ticket, kept: keptOptions(target) };
  }
  if (target.tunnel) return throughTunnel(target, target.tunnel);
  const server =
    target.host && new (await import('./embedded-server.ts')).EmbeddedServer(target.server, target.host);
  await server?.start();
  const { appender, reader } = createSession(server?.address ?? target.server, keysOf(target));
  const url = shareUrl({ ...reader, ...server?.sharedAddress });
  say(`Watch at ${url}`);
  for (const address of server?.otherAddresses ?? [])
    say(`On another network: ${shareUrl({ ...reader, ...address })}`);
  if (target.share) show(qrCode(url));
  if (target.open) openInBrowser(url);
  return { ticket: appender, url, server, kept: keptOptions(target, reader) };
}

/** Does not wait for the tunnel: the session is served on this machine at once. */
async function throughTunnel(target: OwnTarget, plan: TunnelPlan): Promise<Destination> {
  const { appender, reader } = createSession(target.server, keysOf(target));
  let url: string | undefined;
  let onLink = (): void => {};
  const linked = new Promise<void>((resolve) => {
    onLink = resolve;
  });
  const { Tunnel } = await import('../tunnel/tunnel.ts');
  const server = await Tunnel.open(plan, reader.token, (address, tunnelled) => {
    const isFirst = url === undefined;
    url = shareUrl({ ...reader, ...address });
    say(tunnelled ? `Watch at ${url}` : `Meanwhile, on this machine only: ${url}`);
    if (tunnelled) show(qrCode(url));
    if (target.open && isFirst) openInBrowser(url);
    onLink();
  });
  return {
    ticket: { ...appender, ...server.address },
    get url() {
      return url;
    },
    linked,
    server,
    kept: keptOptions(target, { ...reader, ...server.address }),
  };
}

function keysOf({ keys, tunnel }: OwnTarget): SessionKeys | undefined {
  return keys === 'fresh' ? undefined : rememberedKeys(keys === 'replaced', tunnel?.origin);
}

/** Black on white whatever the terminal's colours, as scanners expect. */
function qrCode(text: string): string {
  return renderUnicodeCompact(text, { border: 2 })
    .split('\n')
    .map((line) => (wantsColour(process.stderr) ? paint('97;40', line) : line))
    .join('\n');
}
