// Where peertail keeps its state on this machine.
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';

export function stateFolder(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'peertail');
}

/** A file name that stands for a directory. */
export function nameFor(directory: string): string {
  return createHash('sha256').update(directory).digest('hex').slice(0, 32);
}

/** Its siblings hold the runs of other directories. Throws where the working directory has been deleted. */
export function runsFolder(): string {
  return join(stateFolder(), 'runs', nameFor(process.cwd()));
}
