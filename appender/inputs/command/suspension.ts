// Suspends us together with the command, as the shell watches only us.
import { inForeground, isSuspended } from './process-state.ts';

/** How long a command gets to put the screen back, which it does through us. */
export const TIDYING_MS = 100;

/** Returns when we have been continued. `target` 0 is our whole job. */
export function suspend(target: number): void {
  const listeners = process.listeners('SIGTSTP');
  process.removeAllListeners('SIGTSTP').kill(target, 'SIGTSTP');
  for (const listener of listeners) process.on('SIGTSTP', listener);
}

/** For a command in our process group, which Ctrl-Z reaches by itself. */
export function suspendWith(pid: number): void {
  let timer: NodeJS.Timeout | undefined;
  const soon = (target: number): void => {
    clearTimeout(timer);
    timer = setTimeout(() => setImmediate(suspend, target), TIDYING_MS);
  };
  process.on('SIGTSTP', () => soon(process.pid));
  process.on('SIGCONT', () => clearTimeout(timer));
  // A REPL reads Ctrl-Z as a key, and suspends only itself.
  process.on('SIGCHLD', () => {
    if (isSuspended(pid) && inForeground()) soon(0);
  });
}
