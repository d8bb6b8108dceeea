// A working directory with its own state folder and port, in which runs are kept.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { peertail, readJson } from './peertail.ts';
import type { Running } from './processes.ts';
import { freePort, tempDir } from './processes.ts';
export async function directory(state = tempDir()) {
  const cwd = tempDir();
  const env = { XDG_STATE_HOME: state, PEERTAIL_PORT: String(await freePort()) };
  const run = (args: string[], moreEnv = {}) => peertail(args, { cwd, env: { ...env, ...moreEnv } });
  const urlOf = async (running: Running) => (await running.waitFor(/Watch at (\S+)/))[1];
  return {
    cwd,
    env,
    run,
    urlOf,
    /** Runs a script with nobody watching. */
    async script(source: string, args: string[] = []) {
      const running = run(['--wait', '0', ...args, '--', process.execPath, '-e', source]);
      await running.exited;
      return Object.assign(running, { url: await urlOf(running) });
    },
    async open(args: string[] = []) {
      const running = run(['open', ...args]);
      await running.waitFor(/Serving/);
      return Object.assign(running, { url: await urlOf(running) });
    },
    async runs() {
      const listing = run(['runs', '--json']);
      await listing.exited;
      return Object.assign(listing.entries, { stderr: listing.stderr });
    },
    /** Every kept file of the state folder, of any directory. */
    files() {
      const root = join(state, 'peertail/runs');
      return readdirSync(root, { recursive: true })
        .filter((name) => name.endsWith('.run'))
        .map((name) => join(root, name));
    },
  };
}

/** A script that prints "line 1" and so on, and then does `then`. */
export function printing(count: number, then = '') {
  return `for (let n = 1; n <= ${count}; n++) console.log('line ' + n); ${then}`;
}

/** All that can be had at a link, once it has been read to the end. */
export async function readAll(url: string, args: string[] = []) {
  const reader = readJson({ readerUrl: url }, ['--since', '1d', '--until-end', ...args]);
  await reader.exited;
  return reader;
}
