// The options that ask for a tunnel, checked before anything starts. Loads nothing heavy.

import type { Command } from 'commander';
import { whyUnrunnable } from '../../appender/inputs/command/program.ts';
import { UsageError } from '../../protocol/errors.ts';

export interface TunnelFlags {
  tunnel?: boolean;
  tunnelCommand?: string;
  tunnelUrl?: string;
}

export interface TunnelPlan {
  /** For the shell, with `{port}` in it. Without one, cloudflared runs. */
  command?: string;
  /** Where the tunnel is reached. Without one, its output says. */
  origin?: string;
  /** Ours. By default any that is free. */
  port?: number;
}

const SSH_FORM =
  "--tunnel-command 'ssh -N -o ExitOnForwardFailure=yes -R 0.0.0.0:8080:127.0.0.1:{port} HOST' --tunnel-url http://HOST:8080";
const INSTALLERS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'with "brew install cloudflared"',
  win32: 'with "winget install Cloudflare.cloudflared"',
};

export const NO_CLOUDFLARED = `--tunnel needs cloudflared, which is not on PATH. Install it ${
  INSTALLERS[process.platform] ?? 'from https://github.com/cloudflare/cloudflared/releases'
}, or use a server of your own: ${SSH_FORM}`;

export function addTunnelOptions(command: Command): Command {
  return command
    .option('--tunnel', 'the same for anywhere, through your own cloudflared')
    .option('--tunnel-command <command>', 'the same through any command, such as ssh -R; {port} is our port')
    .option('--tunnel-url <url>', 'where that tunnel is reached (default: the address in its output)');
}

export function wantsTunnel({ tunnel, tunnelCommand, tunnelUrl }: TunnelFlags): boolean {
  return tunnel === true || tunnelCommand !== undefined || tunnelUrl !== undefined;
}

/** Throws a UsageError for a tunnel that cannot work. */
export function planTunnel({ tunnelCommand: command, tunnelUrl }: TunnelFlags): TunnelPlan {
  if (command?.trim() === '') throw new UsageError(`--tunnel-command is empty. Give one, as in: ${SSH_FORM}`);
  if (command !== undefined)
    return { command, origin: tunnelUrl === undefined ? undefined : originOf(tunnelUrl) };
  if (tunnelUrl !== undefined)
    throw new UsageError(`--tunnel-url needs the command that opens the tunnel, as in: ${SSH_FORM}`);
  if (process.platform !== 'win32' && whyUnrunnable('cloudflared')) throw new UsageError(NO_CLOUDFLARED);
  return {};
}

/** Undefined unless the text is an http or https address with nothing after its host. */
export function bareOrigin(text: string): string | undefined {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return undefined;
  const { href, origin } = new URL(text);
  return href === `${origin}/` ? origin : undefined;
}

function originOf(text: string): string {
  const origin = bareOrigin(text.trim());
  if (origin) return origin;
  throw new UsageError('--tunnel-url takes https://HOST or http://HOST:PORT, with no path or password.');
}
