// `peertail mcp`: serves logs to a coding agent, until its input ends.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { UsageError } from '../../protocol/errors.ts';
import { isPublic } from '../../protocol/session/public.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { encodingOption } from '../append/encoding-option.ts';
import { noRelayOption } from '../shared/options.ts';
import { introduced, nameOption } from '../shared/reader-name.ts';
import { nextStopSignal } from '../shared/signals.ts';
import { outliveBugs } from '../shared/stray-errors.ts';

const CLOSE_MS = 1500;

interface Options {
  allowPublic?: boolean;
  encoding?: string;
  name?: string;
  relay: boolean;
}

export function define(program: Command): void {
  program
    .command('mcp')
    .description('serve logs to a coding agent, over standard input and output')
    .argument('[targets...]', "as for query (default: this directory's runs, live and kept)")
    .option('--allow-public', 'read a public stream, though anyone can write to the agent there')
    .addOption(encodingOption())
    .addOption(nameOption())
    .addOption(noRelayOption())
    .action(mcp);
}

async function mcp(targets: string[], options: Options): Promise<void> {
  const [{ Logs }, { serveTools }, { isUrl }, { isTarget }] = await Promise.all([
    import('../mcp/logs.ts'),
    import('../mcp/server.ts'),
    import('../open/page-server.ts'),
    import('../query/is-target.ts'),
  ]);
  for (const target of targets) {
    if (target === '-') throw new UsageError('Standard input carries the protocol: give a file or a link.');
    if (isUrl(target) && isPublic(parseTicketFor('reader', target)) && !options.allowPublic)
      throw new UsageError(
        'Anyone can write to a public stream, and so to your agent. Add --allow-public to read it all the same.',
      );
    if (!(await isTarget(target))) throw new UsageError(`There is no file or kept run "${target}".`);
  }
  const logs = new Logs(targets, { ...options, introduction: introduced('agent', options.name) });
  serveTools(logs);
  outliveBugs();
  await Promise.race([
    new Promise((resolve) => process.stdin.once('end', resolve).once('close', resolve)),
    nextStopSignal(),
  ]);
  await Promise.race([logs.close(), sleep(CLOSE_MS)]);
  process.exit(0);
}
