// `peertail read`: prints a session's entries.

import type { Command } from 'commander';
import { UsageError } from '../../protocol/errors.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { RUN } from '../../reader/filter/filter.ts';
import { Reader } from '../../reader/sync/reader.ts';
import { lastRunOf } from '../../reader/sync/source.ts';
import { Printer } from '../read/printer.ts';
import { Since } from '../read/since.ts';
import { reportEarlier, reportGap, reportSource } from '../read/source-notices.ts';
import { ConnectionNotices } from '../shared/connection-notices.ts';
import { duration, noRelayOption } from '../shared/options.ts';
import { introduced, nameOption } from '../shared/reader-name.ts';
import { silence, warn } from '../shared/say.ts';

interface Options {
  json?: boolean;
  filter?: string;
  untilEnd?: boolean;
  since?: number;
  retry?: boolean;
  name?: string;
  relay: boolean;
  quiet?: boolean;
}

export function define(program: Command): void {
  program
    .command('read')
    .description("print a session's entries")
    .argument('<url>', 'the share link or reader URL')
    .option('--json', 'print one JSON object a line')
    .option('--filter <expression>', 'print only the entries that match, as in: level>=warn status:500')
    .option('--until-end', 'exit once a source was seen and all seen have ended')
    .option('--since <duration>', 'start with the earlier entries of the last 30m, 2d and so on', duration)
    .option('--retry', 'keep trying where the signal server is not there yet')
    .addOption(nameOption())
    .addOption(noRelayOption())
    .option('-q, --quiet', 'print no messages of our own')
    .action(read);
}

async function read(url: string, options: Options): Promise<void> {
  silence(options.quiet === true);
  const ticket = parseTicketFor('reader', url);
  let lastRun: string | undefined;
  const printer = await Printer.create(options, () => lastRun);
  const notices = new ConnectionNotices('Trying again.');
  const since = options.since ? new Since(printer, options.since, options.filter) : undefined;
  let joined = options.retry === true;
  let leaving = false;
  let reader: Reader | undefined;

  await new Promise<void>((leave, fail) => {
    const leaveIfEnded = (): void => {
      if (options.untilEnd && reader?.hasEnded && since?.done !== false) leave();
    };
    process.once('SIGINT', leave).once('SIGTERM', leave);
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EPIPE') leave();
      else fail(new UsageError(`Cannot write the output: ${error.message}.`));
    });
    reader = new Reader({
      ticket,
      platform: nodePlatform,
      relay: options.relay,
      introduction: introduced('terminal', options.name),
      // Oldest first, each run would be the last in its turn.
      past: since && (options.filter?.includes(RUN) ? 'last-first' : 'oldest-first'),
      pastMs: options.since,
      sink: {
        batch: (source, batch) => (since ?? printer).print(source, batch),
        earlier: (source, count) =>
          since ? void since.skipped(source, count) : reportEarlier(source, count),
        gap: (source, gap) => (since ? void since.gap(source, gap) : reportGap(source, gap)),
        warn,
        source(source) {
          lastRun = lastRunOf(reader?.sources.values() ?? []);
          if (source.state === 'ended' || source.state === 'lost') since?.reportLeftOut(source.info.id);
          if (!leaving) reportSource(source);
          leaveIfEnded();
        },
        status({ signal }) {
          joined ||= signal.state === 'online';
          if (signal.state === 'refused' || (signal.state === 'offline' && !joined))
            fail(new UsageError(signal.reason));
          else notices.update(signal);
          if (reader) since?.review(reader).then(leaveIfEnded, fail);
          leaveIfEnded();
        },
      },
    });
  });
  leaving = true;
  since?.reportLeftOut();
  await reader?.close();
  process.exit(0);
}
