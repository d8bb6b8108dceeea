// `peertail listen`: takes the place of the Ray app, and streams the dumps it gets.
import { once } from 'node:events';
import type { Command } from 'commander';
import { type AppenderFlags, addAppenderOptions, planAppending } from '../append/appender-options.ts';
import { startAppending } from '../append/appending.ts';

export function define(program: Command): void {
  addAppenderOptions(program.command('listen').description('receive Ray and fetch() dumps')).action(listen);
}

async function listen(flags: AppenderFlags): Promise<void> {
  const stopped = Promise.any(['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => once(process, name)));
  // Whoever stops a listener wants to leave now, not to wait for a first reader.
  const plan = planAppending(flags, flags.otlp ? 'otlp' : 'ray');
  const appending = startAppending({ ...plan, waitMs: plan.waitMs ?? 0 });
  await stopped;
  await appending.finish();
  process.exit(0);
}
