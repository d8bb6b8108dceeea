// Runs another platform's Node, with files for its standard streams: under Wine it cannot use Unix pipes.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeOf, WINE_ENV } from '../../scripts/platforms.mjs';
import { CLI, onCleanup, Running, tempDir, until } from '../support/processes.ts';

export const EMULATED_PATIENCE_MS = 300_000;

/** For a `beforeAll`. Wine's server opens the sockets, so it has to start inside the tests' network. */
export function startWine(): void {
  const options = { env: { ...process.env, ...WINE_ENV }, stdio: 'ignore' } as const;
  onCleanup(() => spawnSync('wineserver', ['--kill'], options));
  execFileSync('winecfg', ['-v', 'win10'], options);
}

/** Wine shows the whole machine as drive Z. */
export function pathOn(platform: string, path: string): string {
  return platform === 'windows' ? `Z:${path.replaceAll('/', '\\')}` : path;
}

export function nodeOn(platform: string, args: string[], { cwd = tempDir(), env = {} } = {}) {
  const folder = tempDir();
  const stdio = ['stdin', 'stdout', 'stderr'].map((name) => openSync(join(folder, name), 'w+'));
  const [command, ...rest] = nodeOf(platform);
  const { exited } = new Running(command, [...rest, ...args], {
    cwd,
    stdio,
    env: { ...WINE_ENV, XDG_STATE_HOME: pathOn(platform, tempDir()), ...env },
  });
  for (const descriptor of stdio) closeSync(descriptor);
  const stdout = () => readFileSync(join(folder, 'stdout'), 'utf8');
  const stderr = () => readFileSync(join(folder, 'stderr'), 'utf8');
  const waitFor = (pattern: RegExp) =>
    until(
      () => pattern.exec(stderr()),
      () => `${pattern} in:\n${stderr()}`,
      EMULATED_PATIENCE_MS,
    );
  return { exited, stdout, stderr, waitFor };
}

export function peertailOn(platform: string, args: string[], options?: Parameters<typeof nodeOn>[2]) {
  return nodeOn(platform, [pathOn(platform, CLI), ...args], options);
}
