// `peertail archive`: stores a session in ClickHouse, and lets the operator query and prune the store.
import { existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { ClickHouseClient } from '@clickhouse/client';
import type { Command } from 'commander';
import { UsageError } from '../../protocol/errors.ts';
import { isPublic, publicTicket } from '../../protocol/session/public.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { causeOf } from '../../reader/archiver/connection.ts';
import { connectAsOperator } from '../../reader/archiver/query-port.ts';
import { schemaStatements } from '../../reader/archiver/schema.ts';
import { removeEntries } from '../../reader/archiver/tables.ts';
import { printable } from '../../reader/format/terminal-text.ts';
import {
  type ArchiveFlags,
  addArchiveOptions,
  layoutOf,
  operatorKeys,
  placeOf,
} from '../archive/archive-options.ts';
import { noRelayOption } from '../shared/options.ts';
import { plural, say } from '../shared/say.ts';

export function define(program: Command): void {
  const archive = program
    .command('archive')
    .description("keep a session's entries in ClickHouse")
    .argument('<url>', 'the share link or reader URL')
    .option(
      '--serve <appender-url>',
      'also serve history, and the sources that readers have no connection to',
    )
    .addOption(noRelayOption());
  addArchiveOptions(archive).action(run);
  // Each subcommand takes the archive's options before or after its own name.
  const subcommand = (name: string): Command => addArchiveOptions(archive.command(name));
  subcommand('query <sql>')
    .description('run SQL on the archive, as in: SELECT level, count() FROM logs GROUP BY level')
    .option(
      '--format <name>',
      'a ClickHouse output format (default: a table on a terminal, else TabSeparated)',
    )
    .action((sql, _, command) => query(sql, flagsOf(command)));
  subcommand('remove <source>')
    .description("delete the entries of a source, by its id, or of an HTTP sender, by its uuids' first part")
    .action((target, _, command) => remove(target, flagsOf(command)));
  subcommand('schema')
    .description('print the statements that make the tables')
    .action((_, command) => console.log(`${schemaStatements(layoutOf(flagsOf(command))).join(';\n\n')};`));
}

function flagsOf(command: Command): ArchiveFlags {
  return command.optsWithGlobals();
}

async function run(url: string, flags: ArchiveFlags & { serve?: string; relay: boolean }): Promise<void> {
  const reader = parseTicketFor('reader', url);
  const identity = flags.operatorSecret ? operatorKeys(flags.operatorSecret) : undefined;
  const byOperator = identity && isPublic(reader) ? publicTicket('appender', reader) : undefined;
  const appender = flags.serve ? parseTicketFor('appender', flags.serve) : byOperator;
  if (appender && appender.token !== reader.token) {
    throw new UsageError(
      'The two URLs are of different sessions: give --serve the appender URL of the one to archive.',
    );
  }
  const { startArchiving } = await import('../archive/archiving.ts');
  const archiver = await startArchiving(flags, { reader, appender, identity, relay: flags.relay });
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => archiver.close().finally(() => process.exit(0)));
}

async function query(sql: string, flags: ArchiveFlags & { format?: string }): Promise<void> {
  const format = flags.format ?? (process.stdout.isTTY ? 'PrettyCompactNoEscapes' : 'TabSeparated');
  await withArchive(flags, async (client) => {
    const { stream } = await client.exec({
      query: sql,
      clickhouse_settings: { default_format: format as 'TabSeparated' },
    });
    // Strangers wrote what the table holds, so a terminal gets none of their escape sequences.
    if (process.stdout.isTTY)
      for await (const text of stream.setEncoding('utf8'))
        process.stdout.write(text.split('\n').map(printable).join('\n'));
    else await pipeline(stream, process.stdout, { end: false });
  });
}

async function remove(target: string, flags: ArchiveFlags): Promise<void> {
  if (!/^([a-z2-7]{24}|~\w{24}|[0-9a-f]{12})$/.test(target)) {
    throw new UsageError(
      'That is no source id or sender tag. List them with: peertail archive query "SELECT DISTINCT source, source_name FROM logs"',
    );
  }
  await withArchive(flags, async (client) =>
    say(`Removed ${plural(await removeEntries(client, target, flags.cluster), 'entry', 'entries')}.`),
  );
}

async function withArchive(
  flags: ArchiveFlags,
  use: (client: ClickHouseClient) => Promise<void>,
): Promise<void> {
  const place = placeOf(flags);
  if ('folder' in place && !existsSync(place.folder))
    throw new UsageError(`There is no archive in ${place.folder}: name its folder with --data.`);
  const client = await connectAsOperator(place);
  try {
    await use(client);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE')
      throw new UsageError(`ClickHouse: ${causeOf(error)}`);
  } finally {
    await client.close();
  }
}
