// The signals that ask a command to stop, and how a shell reports an end.
import { constants } from 'node:os';
import type { ExitStatus } from '../protocol/record.ts';

export const STOP_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** From here on, none of them ends the process by itself. */
export function nextStopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve(signal));
  });
}

export function shellStatus({ code, signal }: ExitStatus): number {
  return signal ? 128 + constants.signals[signal as NodeJS.Signals] : (code ?? 0);
}
