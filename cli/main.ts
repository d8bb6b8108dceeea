#!/usr/bin/env node
// The `peertail` command. It loads only the subcommand that was asked for, so that a wrapped command starts at once.

import { Command } from 'commander';
import { UsageError } from '../protocol/errors.ts';
import { describeBug } from '../protocol/peer/webrtc/stray-errors.node.ts';
import { define as defineRun } from './commands/run.ts';
import { namesProgram } from './shared/names-program.ts';
import { complain } from './shared/say.ts';
import { guardProcess } from './shared/stray-errors.ts';

declare const PEERTAIL_VERSION: string;

const SUBCOMMANDS: Record<string, () => Promise<{ define(program: Command): void }>> = {
  follow: () => import('./commands/follow.ts'),
  listen: () => import('./commands/listen.ts'),
  read: () => import('./commands/read.ts'),
  device: () => import('./commands/device.ts'),
  open: () => import('./commands/open.ts'),
  runs: () => import('./commands/runs.ts'),
  query: () => import('./commands/query.ts'),
  mcp: () => import('./commands/mcp.ts'),
  archive: () => import('./commands/archive.ts'),
  session: () => import('./commands/session.ts'),
  serve: () => import('./commands/serve.ts'),
  doctor: () => import('./commands/doctor.ts'),
};

guardProcess();
const program = new Command('peertail')
  .description('Stream logs and dumps, peer to peer, to whoever holds the link.')
  .usage(
    '[options] -- COMMAND…    run a command, and print its link\n       … | peertail [options]           the same for a pipe',
  )
  .version(PEERTAIL_VERSION, '-v, --version')
  .enablePositionalOptions()
  .configureOutput({
    outputError: (text) => complain(`${text.replace(/^error: /, '').trim()} (see --help)`),
  });
defineRun(program);

const args = process.argv.slice(2);
const ownArgs = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
const wantsHelp =
  args.length === 0 ? process.stdin.isTTY : ownArgs.some((arg) => ['-h', '--help', 'help'].includes(arg));
const wantsProgram = await namesProgram(ownArgs);
for (const [name, load] of Object.entries(SUBCOMMANDS)) {
  if (!wantsProgram && (wantsHelp || ownArgs[0] === name)) (await load()).define(program);
}
if (wantsHelp && !ownArgs.includes('--all')) (await import('./shared/short-help.ts')).shortenHelp(program);

try {
  await program.parseAsync();
} catch (error) {
  complain(error instanceof UsageError ? error.message : describeBug(error));
  process.exit(1);
}
