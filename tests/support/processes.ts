// Real processes for tests and benchmarks. Free of vitest, so that benchmarks can use it too.
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');
const PATIENCE_MS = 60_000;

/** These change what a command does. The last also makes every Node read certificates as it starts. */
const NOT_INHERITED = [
  'PEERTAIL_URL',
  'OPENPULL_URL',
  'PEERTAIL_SIGNAL',
  'FORCE_COLOR',
  'NO_COLOR',
  'NODE_EXTRA_CA_CERTS',
];
const PORTS_EACH = 1000;
const FIRST_PORT = 11_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 12) * PORTS_EACH;
let portsTaken = randomInt(PORTS_EACH);

const cleanups: (() => unknown)[] = [];

/** Runs after the current test, newest first. What a `beforeAll` made lasts until its file is done. */
export function onCleanup(cleanup: () => unknown) {
  cleanups.push(cleanup);
}

export function cleanupMark() {
  return cleanups.length;
}

export async function cleanUp(mark = 0) {
  for (const cleanup of cleanups.splice(mark).reverse()) await cleanup();
}

export function tempDir() {
  const folder = mkdtempSync(join(tmpdir(), 'peertail-'));
  onCleanup(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** One that stays free: each worker has its own, below those that the system hands out for port 0. */
export async function freePort(): Promise<number> {
  for (let tries = 0; tries < PORTS_EACH; tries++) {
    const port = FIRST_PORT + (portsTaken++ % PORTS_EACH);
    const server = createServer().listen(port, '127.0.0.1');
    if (!(await once(server, 'listening').catch(() => false))) continue;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
  throw new Error(`No port is free from ${FIRST_PORT} on.`);
}

/** Resolves to the first truthy result. `describe` goes into the error if none comes. */
export async function until<T>(
  probe: () => T | Promise<T>,
  describe: () => string = () => `${probe}`,
  patienceMs = PATIENCE_MS,
) {
  for (const deadline = Date.now() + patienceMs; Date.now() < deadline; await sleep(20)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${describe()}`);
}

export class Running {
  readonly child: ChildProcess;
  stdout = '';
  stderr = '';
  /** The exit code, or the signal's name, once all output has been read. */
  readonly exited: Promise<number | string>;

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    const inherited = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !NOT_INHERITED.includes(name)),
    );
    // Its own process group, so that the cleanup also ends whatever it started.
    this.child = spawn(command, args, { detached: true, ...options, env: { ...inherited, ...options.env } });
    this.child.stdin?.on('error', () => {});
    for (const name of ['stdout', 'stderr'] as const) {
      this.child[name]?.setEncoding('utf8').on('data', (text) => {
        this[name] += text;
      });
    }
    this.exited = once(this.child, 'close').then(([code, signal]) => code ?? signal);
    onCleanup(() => this.killGroup());
  }

  /** Waits for a match in either output. */
  waitFor(pattern: RegExp, patienceMs?: number) {
    const describe = () => `${pattern} in:\n${this.stderr.slice(-2000)}\n${this.stdout.slice(-500)}`;
    return until(
      () => pattern.exec(this.stderr) ?? pattern.exec(this.stdout),
      describe,
      patienceMs,
    ) as Promise<RegExpExecArray>;
  }

  /** The complete lines of `read --json`. */
  get entries() {
    return this.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  get messages(): string[] {
    return this.entries.map((entry) => entry.message);
  }

  write(lines: string[]) {
    this.child.stdin?.write(`${lines.join('\n')}\n`);
  }

  endInput() {
    this.child.stdin?.end();
  }

  kill(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    return this.exited;
  }

  private async killGroup() {
    try {
      process.kill(-(this.child.pid as number), 'SIGKILL');
    } catch {
      // It has ended by itself.
    }
    if (this.child.exitCode === null && this.child.signalCode === null) await this.kill('SIGKILL');
  }
}
