// `peertail -- CMD` and `… | peertail`: streams a command's output, or standard input.
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { UsageError } from '../../protocol/errors.ts';
import { type AppenderFlags, addAppenderOptions, planAppending } from '../append/appender-options.ts';
import { encodingOption } from '../append/encoding-option.ts';
import { type WrapFlags, wrap } from '../append/wrap.ts';
import { exitAs } from '../shared/signals.ts';

export function define(program: Command): void {
  addAppenderOptions(program.argument('[command...]', 'the command to run (default: stream standard input)'))
    .option('--tty', 'run the command under a pseudo-terminal')
    .addOption(encodingOption())
    .passThroughOptions()
    .action(run);
}

async function run(
  [file, ...args]: string[],
  flags: AppenderFlags & WrapFlags,
  program: Command,
): Promise<void> {
  if (file !== undefined) {
    exitAs(await wrap([file, ...args], planAppending(flags, basename(file)), flags));
  }
  if (flags.tty) throw new UsageError('--tty needs a command: peertail --tty -- CMD.');
  if (process.argv.length === 2 && isatty(0)) program.help();
  const plan = planAppending(flags, 'stdin');
  const { streamStdin } = await import('../append/stdin.ts');
  exitAs(await streamStdin(plan, flags.encoding));
}
