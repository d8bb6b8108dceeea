// `peertail -- CMD`: runs a command so that it cannot tell, and streams its output.

import { basename } from 'node:path';
import { isatty } from 'node:tty';
import { startAttached } from '../../appender/inputs/command/attached.ts';
import {
  CannotRun,
  type CommandOptions,
  type RunningCommand,
} from '../../appender/inputs/command/command.ts';
import { isStreamedAlready } from '../../appender/inputs/command/enclosing.ts';
import type { Launch } from '../../appender/inputs/command/environment.ts';
import { whyUnrunnable } from '../../appender/inputs/command/program.ts';
import { UsageError } from '../../protocol/errors.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';
import { complain, say } from '../shared/say.ts';
import { STOP_SIGNALS } from '../shared/signals.ts';
import { outliveBugs } from '../shared/stray-errors.ts';
import type { AppendingPlan } from './appender-options.ts';
import { sessionName } from './target.ts';

const POSIX = process.platform !== 'win32';
const RELAYED: NodeJS.Signals[] = POSIX ? [...STOP_SIGNALS, 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] : STOP_SIGNALS;
/** A shell says nothing of these either. */
const UNREMARKABLE = ['SIGINT', 'SIGPIPE'];

export interface WrapFlags {
  tty?: boolean;
  encoding?: string;
  quiet?: boolean;
}

/** Gives the status to exit with. */
export async function wrap(argv: Launch['argv'], plan: AppendingPlan, flags: WrapFlags): Promise<ExitStatus> {
  if (process.versions.bun)
    throw new UsageError(
      'Bun cannot run the wrapper: start peertail with Node. The command may be Bun, as in peertail -- bun app.ts.',
    );
  try {
    const problem = POSIX ? whyUnrunnable(argv[0]) : undefined;
    if (problem) throw new CannotRun(argv[0], problem);
    // Once the command runs, it may be asking for a password where we cannot see it.
    if (isatty(2) && !flags.quiet) plan.destination = await announce(plan);
    return await stream(argv, plan, flags);
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    complain(error.message);
    return { code: error.status, signal: null };
  }
}

async function announce({ target }: AppendingPlan): Promise<AppendingPlan['destination']> {
  // A wrapper around us has done so, and would stream ours.
  if (isStreamedAlready(2, sessionName(target))) return undefined;
  return (await import('./destination.ts')).findDestination(target);
}

async function stream(
  argv: Launch['argv'],
  plan: AppendingPlan,
  { tty = false, encoding }: WrapFlags,
): Promise<ExitStatus> {
  outliveBugs();
  let interrupted = false;
  let hungUp = false;
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  // Listening comes first, so that no signal can end us and leave the command behind.
  for (const signal of RELAYED) {
    process.on(signal, () => {
      // A closed terminal is reported by the shell, and again by the kernel.
      if (signal === 'SIGHUP' && !terminals.every((descriptor) => isatty(descriptor))) {
        if (hungUp) return;
        hungUp = true;
      }
      interrupted ||= signal === 'SIGINT';
      starting.then(
        (started) => started.relay(signal),
        () => {},
      );
    });
  }
  const starting = start(argv, tty, { session: sessionName(plan.target), encoding });
  const { outputs, exited } = await starting;
  // Node empties an exited command's output unless somebody listens, and nobody can until this has loaded.
  const hold = (): void => {};
  for (const { from } of outputs) from.on('readable', hold);
  const { PassThrough } = await import('./pass-through.ts');
  const passThrough = new PassThrough(plan, encoding);
  const tees = outputs.map(({ name, from, onTerminal }) => passThrough.add(name, from, onTerminal));
  for (const { from } of outputs) from.off('readable', hold);

  const exit = await exited;
  const ended = await Promise.all(tees.map((tee) => tee.drain()));
  if (ended.includes(false)) {
    const { handOver } = await import('../../appender/inputs/command/background-output.ts');
    for (const [index, tee] of tees.entries()) if (!ended[index]) handOver(tee.from, index + 1);
    say('The command left a process running. Its output is no longer streamed.');
  }
  if (exit.signal && !UNREMARKABLE.includes(exit.signal))
    say(`${basename(argv[0])} was ended by ${exit.signal}.`);
  if (interrupted || hungUp || exit.signal === 'SIGINT') passThrough.hurry();
  await passThrough.finish(exit);
  return passThrough.statusAfter(exit);
}

async function start(argv: Launch['argv'], tty: boolean, options: CommandOptions): Promise<RunningCommand> {
  return tty
    ? (await import('../../appender/inputs/command/pty.ts')).startInPty(argv)
    : startAttached(argv, options);
}
