// What a command does about an error that nobody caught. The network's are forgiven, and a bug is always reported.
import { watchStrayErrors } from '../../protocol/peer/webrtc/stray-errors.node.ts';
import { complain } from './say.ts';

let onBug = (description: string): void => {
  complain(description);
  process.exit(1);
};

export function guardProcess(): void {
  watchStrayErrors((description) => onBug(description));
}

/** For a process that others depend on: a user's program, or a server's peers. */
export function outliveBugs(show: (message: string) => void = complain): void {
  const shown = new Set<string>();
  onBug = (description) => {
    if (!shown.has(description)) show(`Carrying on after ${description}`);
    shown.add(description);
  };
}
