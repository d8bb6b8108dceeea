// The options of every command that appends, checked before anything starts. Loads nothing heavy.
import type { Command } from 'commander';
import { sessionOf } from '../../appender/inputs/command/enclosing.ts';
import { checkFields } from '../../appender/publish/source-info.ts';
import { redactor } from '../../appender/redact/redact.ts';
import { UsageError } from '../../protocol/errors.ts';
import { isPublic, PUBLIC_RECORD_BYTES, publicTicket } from '../../protocol/session/public.ts';
import { parseTicketFor, type ServerAddress, type Ticket } from '../../protocol/session/url.ts';
import { collect, noRelayOption, seconds, serverAddress, signalOption } from '../shared/options.ts';
import { silence } from '../shared/say.ts';
import type { Destination } from './destination.ts';
import { addRayOptions, type RayFlags } from './ray-options.ts';
import type { RayPort } from './ray-port.ts';

export interface AppenderFlags extends RayFlags {
  url?: string;
  signal?: string;
  new?: boolean;
  share?: boolean;
  public?: boolean;
  wait?: number;
  name?: string;
  field?: string[];
  redact?: boolean;
  redactPattern?: string[];
  relay: boolean;
  quiet?: boolean;
}

export type Target =
  | { kind: 'url'; ticket: Ticket }
  /** The working directory's own session. `host` is how far to listen where no server runs yet. */
  | { kind: 'remembered'; server: ServerAddress; fresh: boolean; share: boolean; host?: 'loopback' | 'lan' };

export interface AppendingPlan {
  target: Target;
  name: string;
  fields: Record<string, string>;
  redact?: (text: string) => string;
  recordBytes?: number;
  relay: boolean;
  /** Undefined where the user has not chosen. */
  waitMs?: number;
  /** Already listening. */
  rayPort?: RayPort;
  /** Already found, and announced. */
  destination?: Destination;
}

export function addAppenderOptions(command: Command): Command {
  command
    .option('-u, --url <url>', 'the appender URL of a session (default: PEERTAIL_URL, then OPENPULL_URL)')
    .addOption(signalOption('without a URL, the signal server to use (default: one on this machine)'))
    .option('--new', "replace this directory's remembered session, and so its link")
    .option('--share', 'listen on the local network, and print that link with a QR code')
    .option('--public', "write to the signal server's public stream, which anyone can read")
    .option('--wait <seconds>', 'at the end, how long to wait for a first reader (default: 2.5)', seconds)
    .option('--name <name>', 'the name that readers see')
    .option('--field <key=value>', 'add a field to every entry (repeatable)', collect)
    .option('--redact', 'mask well-known credentials before they leave this machine')
    .option('--no-redact', 'do not mask them, even in the public stream')
    .option('--redact-pattern <regex>', 'mask this too (repeatable; implies --redact)', collect)
    .addOption(noRelayOption())
    .option('-q, --quiet', 'print no messages of our own');
  return addRayOptions(command);
}

/** Throws a UsageError for anything that should stop the command from starting. */
export function planAppending(flags: AppenderFlags, defaultName: string): AppendingPlan {
  silence(flags.quiet === true);
  const fields = Object.fromEntries((flags.field ?? []).map(splitField));
  checkFields(fields);
  const openPullWait = Number.parseInt(process.env.OPENPULL_EXIT_DELAY_MS ?? '', 10);
  const target = targetOf(flags);
  const inPublic = target.kind === 'url' && isPublic(target.ticket);
  return {
    target,
    recordBytes: inPublic ? PUBLIC_RECORD_BYTES : undefined,
    name: flags.name ?? defaultName,
    fields,
    redact:
      (flags.redact ?? inPublic) || flags.redactPattern ? redactor(flags.redactPattern ?? []) : undefined,
    relay: flags.relay,
    rayPort: flags.openRayPort,
    waitMs: flags.wait !== undefined ? flags.wait * 1000 : openPullWait >= 0 ? openPullWait : undefined,
  };
}

/** Equal for processes that stream to the same session. */
export function sessionName(target: Target): string {
  if (target.kind === 'url') return sessionOf(target.ticket);
  return `${target.server.host} ${process.cwd()}`;
}

function targetOf(flags: AppenderFlags): Target {
  if (flags.public) {
    if (flags.url || flags.new || flags.share)
      throw new UsageError('--public names the session: drop --url, --new and --share.');
    if (!flags.signal)
      throw new UsageError('--public needs the server that hosts the stream: give it with --signal.');
    return { kind: 'url', ticket: publicTicket('appender', serverAddress(flags.signal)) };
  }
  const url = flags.url ?? (process.env.PEERTAIL_URL || process.env.OPENPULL_URL || undefined);
  if (url !== undefined) {
    if (flags.new || flags.share) {
      throw new UsageError(
        "--new and --share act on this directory's own session: drop them, or the URL (--url, PEERTAIL_URL, OPENPULL_URL).",
      );
    }
    return { kind: 'url', ticket: parseTicketFor('appender', url) };
  }
  const host = flags.signal ? undefined : flags.share ? 'lan' : 'loopback';
  return {
    kind: 'remembered',
    server: serverAddress(flags.signal),
    fresh: flags.new === true,
    share: flags.share === true,
    host,
  };
}

function splitField(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at < 1) throw new UsageError(`--field takes key=value, but got "${text}".`);
  return [text.slice(0, at), text.slice(at + 1)];
}
