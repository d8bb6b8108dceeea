// `peertail -- CMD`: runs a command so that it cannot tell, and streams its output.
import { basename } from 'node:path';
import { CannotRun, type RunningCommand } from '../appender/command/command.ts';
import type { Launch } from '../appender/command/environment.ts';
import { startPiped } from '../appender/command/piped.ts';
import { whyUnrunnable } from '../appender/command/program.ts';
import type { AppendingPlan } from './appender-options.ts';
import { complain, say } from './say.ts';
import { STOP_SIGNALS, shellStatus } from './signals.ts';

const POSIX = process.platform !== 'win32';
const RELAYED: NodeJS.Signals[] = POSIX ? [...STOP_SIGNALS, 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] : STOP_SIGNALS;
/** A shell says nothing of these either. */
const UNREMARKABLE = ['SIGINT', 'SIGPIPE'];

export interface WrapFlags {
  tty?: boolean;
  encoding?: string;
}

/** Gives the status to exit with. */
export async function wrap(argv: Launch['argv'], plan: AppendingPlan, flags: WrapFlags): Promise<number> {
  try {
    return await stream(argv, plan, flags);
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    complain(error.message);
    return error.status;
  }
}

async function stream(
  argv: Launch['argv'],
  plan: AppendingPlan,
  { tty = false, encoding }: WrapFlags,
): Promise<number> {
  let interrupted = false;
  // Listening comes first, so that no signal can end us and leave the command behind.
  for (const signal of RELAYED) {
    process.on(signal, () => {
      interrupted ||= signal === 'SIGINT';
      starting.then(
        (started) => started.relay(signal),
        () => {},
      );
    });
  }
  const starting = start(argv, tty, encoding);
  const { outputs, exited } = await starting;
  // Node empties an exited command's output unless somebody listens, and nobody can until this has loaded.
  const hold = (): void => {};
  for (const output of Object.values(outputs)) output.on('readable', hold);
  const { Passage } = await import('./passage.ts');
  const passage = new Passage(plan, encoding);
  const tees = [
    passage.add('stdout', outputs.stdout),
    outputs.stderr && passage.add('stderr', outputs.stderr),
  ];
  for (const output of Object.values(outputs)) output.off('readable', hold);

  const exit = await exited;
  const ended = await Promise.all(tees.map((tee) => tee?.drain()));
  if (ended.includes(false)) {
    const { handOver } = await import('../appender/command/leftover.ts');
    for (const [index, tee] of tees.entries()) if (tee && !ended[index]) handOver(tee.from, index + 1);
    say('The command left a process running. Its output is no longer streamed.');
  }
  if (exit.signal && !UNREMARKABLE.includes(exit.signal))
    say(`${basename(argv[0])} was ended by ${exit.signal}.`);
  if (interrupted || exit.signal === 'SIGINT') passage.hurry();
  await passage.finish(exit);
  return shellStatus(exit);
}

async function start(argv: Launch['argv'], tty: boolean, encoding?: string): Promise<RunningCommand> {
  const problem = POSIX ? whyUnrunnable(argv[0]) : undefined;
  if (problem) throw new CannotRun(argv[0], problem);
  return tty ? (await import('../appender/command/pty.ts')).startInPty(argv) : startPiped(argv, encoding);
}
