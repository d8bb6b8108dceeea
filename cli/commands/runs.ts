// `peertail runs`: lists or deletes the working directory's kept runs.

import type { Command } from 'commander';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { harmlessJson, plural } from '../../reader/format/terminal-text.ts';
import { keptHere, SHORT_ID } from '../open/stored-run.ts';
import { say } from '../shared/say.ts';
import { table } from '../shared/table.ts';

export function define(program: Command): void {
  program
    .command('runs')
    .description("list this directory's kept runs")
    .option('--json', 'print {"id","name","started","entries","exit"}, one a line')
    .option('--delete', 'delete them')
    .action(runs);
}

async function runs(options: { json?: boolean; delete?: boolean }): Promise<void> {
  const kept = keptHere();
  if (options.delete) {
    const count = await kept.deleteAll().catch((error: unknown) => {
      throw new UsageError(
        `Cannot delete the kept runs (${messageOf(error)}): check the folder's permissions.`,
      );
    });
    return say(`Deleted ${plural(count, 'run')}.`);
  }
  const rows = (await kept.list()).map(({ source, first, last, exit }) => ({
    id: source.id,
    name: source.name,
    started: new Date(source.started).toISOString(),
    entries: last - first + 1,
    exit: exit?.signal ?? exit?.code ?? null,
    ended: exit !== undefined,
  }));
  if (options.json) for (const { ended, ...row } of rows) console.log(harmlessJson(JSON.stringify(row)));
  else if (rows.length === 0) say('No runs are kept for this directory.');
  else {
    const cells = rows.map(({ id, name, started, entries, exit, ended }) => [
      id.slice(0, SHORT_ID),
      new Date(started).toLocaleString('sv'),
      entries.toLocaleString('en-US'),
      String(exit ?? (ended ? 'ended' : 'no end')),
      name,
    ]);
    console.log(table(['id', 'started', 'entries', 'exit', 'name'], cells));
  }
}
