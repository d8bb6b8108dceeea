// What differs under Bun: its console writes past process.stdout, and its process events past process.emit.
import { format, inspect } from 'node:util';
import { intercept, type Observer, type Undo } from './taps.ts';

export const UNDER_BUN = process.versions.bun !== undefined;

const METHODS = { 1: ['log', 'info', 'debug', 'dir', 'table', 'trace'], 2: ['warn', 'error'] } as const;

/** Readers get the arguments as Node would format them. */
export function tapConsole(descriptor: 1 | 2, observe: Observer): Undo {
  const undos = METHODS[descriptor].map((method) =>
    intercept(console, method, (call, args) => {
      call(args);
      observe(Buffer.from(`${textOf(args)}\n`));
    }),
  );
  return () => {
    for (const undo of undos) undo();
  };
}

/** Exit listeners that the program adds later still run first. */
export function watchEnd(onCrash: (error: unknown) => void, onExit: (code: number) => void): Undo {
  const stayLast = (event: string | symbol, listener: unknown): void => {
    if (event === 'exit' && listener !== onExit)
      queueMicrotask(() => process.off('exit', onExit).on('exit', onExit));
  };
  process.on('uncaughtExceptionMonitor', onCrash).on('exit', onExit).on('newListener', stayLast);
  return () =>
    process.off('uncaughtExceptionMonitor', onCrash).off('exit', onExit).off('newListener', stayLast);
}

function textOf(args: unknown[]): string {
  try {
    return format(...args);
  } catch {
    return inspect(args, { customInspect: false });
  }
}
