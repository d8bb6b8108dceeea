// Which session a command writes to or serves, and how far its link reaches.

import type { Command } from 'commander';
import { sessionOf } from '../../appender/inputs/command/enclosing.ts';
import { UsageError } from '../../protocol/errors.ts';
import { publicTicket } from '../../protocol/session/public.ts';
import type { ServerAddress, Ticket } from '../../protocol/session/url.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { serverAddress, signalOption } from '../shared/options.ts';

export interface SharingFlags {
  signal?: string;
  share?: boolean;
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
  keep: boolean;
}

export type Target = { kind: 'url'; ticket: Ticket; keep: boolean } | OwnTarget;

export function addSharingOptions(command: Command): Command {
  return command
    .option('--share', 'listen on the local network, and print that link with a QR code')
    .addOption(signalOption('without a URL, the signal server to use (default: one on this machine)'));
}

/** Throws a UsageError for options that contradict each other. */
export function targetOf(flags: TargetFlags): Target {
  const keep = flags.keep === true;
  if (flags.public) {
    if (flags.url || flags.new || flags.share)
      throw new UsageError('--public names the session: drop --url, --new and --share.');
    if (!flags.signal)
      throw new UsageError('--public needs the server that hosts the stream: give it with --signal.');
    return { kind: 'url', ticket: publicTicket('appender', serverAddress(flags.signal)), keep };
  }
  const url = flags.url ?? (process.env.PEERTAIL_URL || process.env.OPENPULL_URL || undefined);
  if (url === undefined) return ownTarget(flags, flags.new ? 'replaced' : 'remembered', flags.keep !== false);
  if (flags.new || flags.share) {
    throw new UsageError(
      "--new and --share act on this directory's own session: drop them, or the URL (--url, PEERTAIL_URL, OPENPULL_URL).",
    );
  }
  return { kind: 'url', ticket: parseTicketFor('appender', url), keep };
}

export function ownTarget(
  { signal, share = false }: SharingFlags,
  keys: OwnTarget['keys'],
  keep = false,
): OwnTarget {
  const host = signal ? undefined : share ? 'lan' : 'loopback';
  return { kind: 'own', keys, server: serverAddress(signal), share, host, keep };
}

/** Whether the user meant others to read. */
export function isShared(target: Target): boolean {
  return target.kind === 'url' || target.host !== 'loopback';
}

/** Equal for processes that stream to the same session. */
export function sessionName(target: Target): string {
  if (target.kind === 'url') return sessionOf(target.ticket);
  return `${target.server.host} ${process.cwd()}`;
}
