// `peertail follow`: streams growing files.
import { accessSync, constants, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { Follower } from '../../appender/inputs/follow/follower.ts';
import { expandWildcards } from '../../appender/inputs/follow/wildcards.ts';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { type AppenderFlags, addAppenderOptions, planAppending } from '../append/appender-options.ts';
import { encodingOption } from '../append/encoding-option.ts';
import { plural, say, warn } from '../shared/say.ts';
import { nextStopSignal } from '../shared/signals.ts';

export function define(program: Command): void {
  addAppenderOptions(
    program
      .command('follow <files...>')
      .description('stream files as they grow, through rotation and truncation')
      .option('--from-start', 'first read what the files already hold')
      .addOption(encodingOption()),
  ).action(follow);
}

async function follow(
  files: string[],
  flags: AppenderFlags & { fromStart?: boolean; encoding?: string },
): Promise<void> {
  // Windows' shells leave wildcards to the program.
  const paths = [...new Set(process.platform === 'win32' ? files.flatMap(expandWildcards) : files)];
  const what = paths.length === 1 ? basename(paths[0] as string) : plural(paths.length, 'file');
  const plan = planAppending(flags, what);
  for (const path of paths) checkReadable(path);
  const stopping = new AbortController();
  void nextStopSignal().then((signal) => {
    if (signal === 'SIGINT') plan.waitMs ??= 0;
    stopping.abort();
  });

  const { startAppending } = await import('../append/appending.ts');
  const { appender, finish } = startAppending(plan);
  const stopped = new Promise<void>((resolve) => stopping.signal.addEventListener('abort', () => resolve()));
  const sink = {
    redact: plan.redact,
    append: appender.append.bind(appender),
    room: () => Promise.race([appender.room(), stopped]),
  };
  const options = {
    sink,
    fromStart: flags.fromStart === true,
    encoding: flags.encoding,
    stop: stopping.signal,
    onProblem: warn,
  };
  const followers = paths.map((path) => new Follower(path, options));
  await Promise.all(followers.map((follower) => follower.open()));
  say(`Following ${what}.`);
  // One after the other, so that `follow app.log.1.gz app.log` keeps its order.
  for (const follower of followers) await follower.readExisting();
  await Promise.all(followers.map((follower) => follower.follow()));
  await finish();
  process.exit(followers.some((follower) => follower.damaged) ? 1 : 0);
}

/** A file that is missing may yet come, unless it is compressed. */
function checkReadable(path: string): void {
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT' && !path.endsWith('.gz')) return;
    throw new UsageError(`Cannot read ${path} (${messageOf(error)}): check its name and permissions.`);
  }
  const stats = statSync(path);
  if (stats.isDirectory())
    throw new UsageError(`${path} is a directory: name its files, as in ${path}/*.log.`);
  if (!stats.isFile()) throw new UsageError(`${path} is not a regular file: use peertail < ${path}.`);
}
