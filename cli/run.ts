// `peertail -- CMD` and `… | peertail`: streams a command's output, or standard input.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import type { Command } from 'commander';
import type { Appender } from '../appender/appender.ts';
import { type AppenderFlags, addAppenderOptions, planAppending } from './appender-options.ts';

export function define(program: Command): void {
  addAppenderOptions(program.argument('[command...]', 'the command to run').passThroughOptions()).action(run);
}

async function run([file, ...args]: string[], flags: AppenderFlags): Promise<void> {
  const plan = planAppending(flags, file ?? 'stdin');
  const { startAppending } = await import('./appending.ts');
  const child = file ? spawn(file, args, { stdio: ['inherit', 'pipe', 'pipe'] }) : undefined;
  const closed = child && once(child, 'close');
  const appending = startAppending(plan);
  const inputs = child
    ? [
        tee(child.stdout, process.stdout, 'stdout', appending.appender),
        tee(child.stderr, process.stderr, 'stderr', appending.appender),
      ]
    : [tee(process.stdin, process.stdout, 'stdin', appending.appender)];
  await Promise.all(inputs);
  const [code = null, signal = null] = (await closed) ?? [];
  await appending.finish({ code, signal });
  process.exit(code ?? 0);
}

async function tee(input: Readable, output: Writable, stream: string, appender: Appender): Promise<void> {
  input.pipe(output);
  await once(
    createInterface({ input }).on('line', (text) => appender.append({ stream, kind: 'line', text })),
    'close',
  );
}
