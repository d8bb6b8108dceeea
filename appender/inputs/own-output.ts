// Node makes a pipe non-blocking for all who share it, so that `cat` beside us would fail when it is full.
import { constants, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { makeBlocking } from './command/blocking.ts';

/** Opens our piped outputs anew, with modes of their own. Only Linux can, and elsewhere they stay shared. */
export function reopenPipedOutputs(): void {
  if (process.platform !== 'linux') return;
  for (const [name, fd] of [
    ['stdout', 1],
    ['stderr', 2],
  ] as const) {
    try {
      if (!fstatSync(fd).isFIFO()) continue;
      const own = openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK);
      const stream = Object.assign(new Socket({ fd: own, readable: false, writable: true }), { fd });
      // Node's stream may be in use already. Its listeners keep a closed pipe from ending us.
      makeBlocking(process[name]);
      for (const listener of process[name].listeners('error')) stream.on('error', listener as () => void);
      Object.defineProperty(process, name, { value: stream, configurable: true });
    } catch {
      // The pipe is another user's, or its reader has gone.
    }
  }
}
