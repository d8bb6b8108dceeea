// `… | peertail`: passes standard input through, and streams it.
import { fstatSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { GroupSignals } from '../../appender/inputs/command/group-signals.ts';
import { UsageError } from '../../protocol/errors.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';
import { nextStopSignal } from '../shared/signals.ts';
import type { AppendingPlan } from './appender-options.ts';
import { PassThrough } from './pass-through.ts';

/** How long the program before us in a pipeline gets for its last words. */
const SHUTDOWN_MS = 10_000;

/** Gives the status to exit with. */
export async function streamStdin(plan: AppendingPlan, encoding?: string): Promise<ExitStatus> {
  const stats = fstatSync(0);
  if (stats.isDirectory()) throw new UsageError('Standard input is a directory: give a file or a pipe.');
  const stopped = nextStopSignal();
  const witness = stats.isFile() || process.stdin.isTTY ? undefined : new GroupSignals();
  const passThrough = new PassThrough(plan, encoding);
  const input = stats.isFile() ? Readable.from(paced(passThrough), { objectMode: false }) : process.stdin;
  const { ended } = passThrough.add('stdin', input);

  const signal = await Promise.race([stopped, ended]);
  if (signal === 'SIGINT') passThrough.hurry();
  if (signal && (await witness?.reachedGroup(signal)))
    await Promise.race([ended, nextStopSignal(), sleep(SHUTDOWN_MS)]);
  input.destroy();
  await passThrough.finish();
  return passThrough.statusAfter({ code: 0, signal: signal ?? null });
}

/** A file can wait for its readers, where a program must not. */
async function* paced(passThrough: PassThrough): AsyncGenerator<Buffer> {
  const appending = await passThrough.appending;
  for await (const chunk of process.stdin) {
    await appending?.appender.room();
    yield chunk;
  }
}
