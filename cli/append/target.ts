// Which session a command writes to or serves, and how far its link reaches.

import type { Command } from 'commander';
import { sessionOf } from '../../appender/inputs/command/enclosing.ts';
import { UsageError } from '../../protocol/errors.ts';
import { publicTicket } from '../../protocol/session/public.ts';
import type { ServerAddress, Ticket } from '../../protocol/session/url.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { serverAddress, signalOption } from '../shared/options.ts';
import {
  addTunnelOptions,
  planTunnel,
  type TunnelFlags,
  type TunnelPlan,
  wantsTunnel,
} from '../tunnel/tunnel-options.ts';

export interface SharingFlags extends TunnelFlags {
  signal?: string;
  share?: boolean;
  open?: boolean;
}

export interface TargetFlags extends SharingFlags {
  url?: string;
  new?: boolean;
  public?: boolean;
  keep?: boolean;
}

/** A session of this machine's making. */
export interface OwnTarget {
  kind: 'own';
  /** The working directory's keys, new ones in their place, or ones that serve this process only. */
  keys: 'remembered' | 'replaced' | 'fresh';
  server: ServerAddress;
  share: boolean;
  /** How far to listen where no server runs yet. */
  host?: 'loopback' | 'lan';
  /** Has a server of its own, in place of `server`. */
  tunnel?: TunnelPlan;
  keep: boolean;
  /** Whether to open the link in the browser. */
  open?: boolean;
}

export type Target = { kind: 'url'; ticket: Ticket; keep: boolean; open?: boolean } | OwnTarget;

export function addSharingOptions(command: Command): Command {
  command
    .option('--open', 'open the link in the browser')
    .option('--share', 'print a link and a QR code for the local network')
    .addOption(signalOption('without a URL, the signal server to use (default: one on this machine)'));
  return addTunnelOptions(command);
}

/** Throws a UsageError for options that contradict each other. */
export function targetOf(flags: TargetFlags): Target {
  const keep = flags.keep === true;
  if (flags.public) {
    if (wantsTunnel(flags)) throw notWithTunnel('--public');
    if (flags.url || flags.new || flags.share)
      throw new UsageError('--public names the session: drop --url, --new and --share.');
    if (!flags.signal)
      throw new UsageError('--public needs the server that hosts the stream: give it with --signal.');
    return {
      kind: 'url',
      ticket: publicTicket('appender', serverAddress(flags.signal)),
      keep,
      open: flags.open,
    };
  }
  const url = flags.url ?? (process.env.PEERTAIL_URL || process.env.OPENPULL_URL || undefined);
  if (url === undefined) return ownTarget(flags, flags.new ? 'replaced' : 'remembered', flags.keep !== false);
  if (wantsTunnel(flags)) throw notWithTunnel('the URL (--url, PEERTAIL_URL, OPENPULL_URL)');
  if (flags.open)
    throw new UsageError(
      'An appender URL holds no key for reading, so there is no link to open: drop --open.',
    );
  if (flags.new || flags.share) {
    throw new UsageError(
      "--new and --share act on this directory's own session: drop them, or the URL (--url, PEERTAIL_URL, OPENPULL_URL).",
    );
  }
  return { kind: 'url', ticket: parseTicketFor('appender', url), keep };
}

export function ownTarget(flags: SharingFlags, keys: OwnTarget['keys'], keep = false): OwnTarget {
  const { signal, share = false, open } = flags;
  if (!wantsTunnel(flags)) {
    const host = signal ? undefined : share ? 'lan' : 'loopback';
    return { kind: 'own', keys, server: serverAddress(signal), share, host, keep, open };
  }
  // The environment's server is only a default.
  if (signal && signal !== process.env.PEERTAIL_SIGNAL) throw notWithTunnel('--signal');
  const tunnel = planTunnel(flags);
  const server = serverAddress(undefined);
  return { kind: 'own', keys: tunnel.origin ? keys : 'fresh', server, share, tunnel, keep, open };
}

function notWithTunnel(other: string): UsageError {
  return new UsageError(`A tunnel has a session and a server of its own: drop the tunnel, or ${other}.`);
}

/** Whether the user meant others to read. */
export function isShared(target: Target): boolean {
  return target.kind === 'url' || target.host !== 'loopback';
}

/** Equal for processes that stream to the same session. */
export function sessionName(target: Target): string {
  if (target.kind === 'url') return sessionOf(target.ticket);
  if (target.tunnel) return `tunnel ${target.tunnel.origin ?? process.pid} ${process.cwd()}`;
  return `${target.server.host} ${process.cwd()}`;
}
