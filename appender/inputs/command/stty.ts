// Reads and sets a terminal's modes, for which Node has no call.
import { spawnSync } from 'node:child_process';

/** Setting a mode waits for the terminal's output, which may be waiting for us. */
const LIMIT_MS = 3000;

/** What stty printed, or undefined if it failed. */
export function stty(terminal: number, ...args: string[]): string | undefined {
  // In our process group, Ctrl-Z could suspend it while we wait.
  const options = { detached: true, timeout: LIMIT_MS, encoding: 'utf8' } as const;
  const { status, stdout } = spawnSync('stty', args, { ...options, stdio: [terminal, 'pipe', 'ignore'] });
  return status === 0 ? stdout.trim() : undefined;
}

/** Whether a mode such as `echo` is on. Undefined where that cannot be told. */
export function hasMode(terminal: number, mode: string): boolean | undefined {
  return stty(terminal, '-a')?.split(/\s+/).includes(mode);
}
