// The signals that ask a command to stop, and how to end by one.
import { constants } from 'node:os';
import { makeBlocking } from '../../appender/inputs/command/blocking.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';

export const STOP_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** Dying of any other would write a core file, with our keys and over the command's own. */
const CORELESS = [...STOP_SIGNALS, 'SIGKILL', 'SIGPIPE', 'SIGALRM', 'SIGUSR1', 'SIGUSR2'];

/** From here on, none of them ends the process by itself. */
export function nextStopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve(signal));
  });
}

/** Ends as the command did: a shell leaves a loop after Ctrl-C only if its child died of the signal. */
export function exitAs({ code, signal }: ExitStatus): never {
  if (!signal) process.exit(code ?? 0);
  if (process.platform !== 'win32' && CORELESS.includes(signal)) process.on('exit', () => dieOf(signal));
  process.exit(128 + constants.signals[signal as NodeJS.Signals]);
}

function dieOf(signal: string): void {
  // Node would do this on its way out, for those who share the pipes.
  for (const stream of [process.stdin, process.stdout, process.stderr]) makeBlocking(stream);
  // Removing the last listener brings the default action back, also where Node had set its own.
  if (signal !== 'SIGKILL') process.on(signal, () => {}).removeAllListeners(signal);
  process.kill(process.pid, signal);
}
