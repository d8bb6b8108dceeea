// Ways to run the wrapper in tests.
import { join } from 'node:path';
import { peertail, readJson, sessionAt } from './peertail.ts';
import { CLI, freePort, ROOT, Running } from './processes.ts';

/** Put there by scripts/bun.mjs. */
export const BUN = join(ROOT, '.cache/bun/package/bin/bun');

/** Flags for a session whose server does not exist. */
export async function offlineFlags() {
  return ['--url', sessionAt(`http://127.0.0.1:${await freePort()}`).appenderUrl, '--wait', '0', '--quiet'];
}

export const node = (program) => ['--', process.execPath, '-e', program];
export const words = (args) => args.map((arg) => `'${arg}'`).join(' ');

/** A shell in which `peertail` is the built command. */
export function inShell(script) {
  return new Running('bash', ['-c', `peertail() { "$NODE" "$CLI" "$@"; }; ${script}`], {
    env: { NODE: process.execPath, CLI },
  });
}

/** Starts a reader, and a wrapper that waits for it. */
export function watched(origin, args, start = peertail) {
  const session = sessionAt(origin);
  return {
    reader: readJson(session),
    wrapper: start(['--url', session.appenderUrl, '--wait', '60', ...args]),
  };
}
