// The options of every command that appends, checked before anything starts. Loads nothing heavy.

import type { Command } from 'commander';
import { checkFields } from '../../appender/publish/source-info.ts';
import { UsageError } from '../../protocol/errors.ts';
import { isPublic, PUBLIC_RECORD_BYTES } from '../../protocol/session/public.ts';
import { collect, noRelayOption, seconds } from '../shared/options.ts';
import { silence } from '../shared/say.ts';
import type { Destination } from './destination.ts';
import { addOtlpOptions, type OtlpFlags } from './otlp-options.ts';
import type { OtlpPort } from './otlp-port.ts';
import { addRayOptions, type RayFlags } from './ray-options.ts';
import type { RayPort } from './ray-port.ts';
import type { RedactFlags } from './redact-options.ts';
import { addRedactOptions, redactorFor } from './redact-options.ts';
import type { Target, TargetFlags } from './target.ts';
import { addSharingOptions, targetOf } from './target.ts';

export interface AppenderFlags extends TargetFlags, RedactFlags, RayFlags, OtlpFlags {
  wait?: number;
  name?: string;
  field?: string[];
  relay: boolean;
  quiet?: boolean;
}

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
  otlpPort?: OtlpPort;
  /** Already found, and announced. */
  destination?: Destination;
}

export function addAppenderOptions(command: Command): Command {
  addSharingOptions(command)
    .option('-u, --url <url>', 'the appender URL of a session (default: PEERTAIL_URL, then OPENPULL_URL)')
    .option('--new', "replace this directory's remembered session, and so its link")
    .option('--public', "write to the signal server's public stream, which anyone can read")
    .option('--keep', 'keep the run on disk (default, except with a URL or --public)')
    .option('--no-keep', 'do not keep it')
    .option('--wait <seconds>', 'at the end, how long to wait for a first reader (default: 2.5)', seconds)
    .option('--name <name>', 'the name that readers see')
    .option('--field <key=value>', 'add a field to every entry (repeatable)', collect);
  addRedactOptions(command)
    .option('--no-redact', 'do not mask them, even in the public stream')
    .addOption(noRelayOption())
    .option('-q, --quiet', 'print no messages of our own');
  return addOtlpOptions(addRayOptions(command));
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
    redact: redactorFor(flags, inPublic),
    relay: flags.relay,
    rayPort: flags.openRayPort,
    otlpPort: flags.openOtlpPort,
    waitMs: flags.wait !== undefined ? flags.wait * 1000 : openPullWait >= 0 ? openPullWait : undefined,
  };
}

function splitField(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at < 1) throw new UsageError(`--field takes key=value, but got "${text}".`);
  return [text.slice(0, at), text.slice(at + 1)];
}
