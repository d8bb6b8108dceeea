// One run of a tunnel's command, which the terminal's signals do not reach and which ends when we do.

import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../../protocol/errors.ts';
import { NO_CLOUDFLARED } from './tunnel-options.ts';

/**
 * The kernel closes our end of descriptor 3 however we die, and the subshell then ends the whole group.
 * It does not leave it at SIGTERM, after which cloudflared waits up to 30 s for its clients.
 */
const GUARD = `(trap '' TERM; read -r _ <&3; kill -TERM 0; sleep 1; kill -KILL 0) >/dev/null 2>&1 &
exec "$@" 3<&-`;
const LAST_OUTPUT_MS = 200;
const STOP_MS = 2000;
const LINE_LENGTH = 4096;

export class TunnelProcess {
  /** Resolves to how it ended, in words that follow "it". */
  readonly ended: Promise<string>;
  private child: ChildProcess | undefined;

  /** Without `command`, runs cloudflared. */
  constructor(command: string | undefined, port: number, onLine: (line: string) => void) {
    this.ended = new Promise<string>((resolve, reject) => {
      const child = start(command?.replaceAll('{port}', String(port)), port);
      this.child = child;
      child.on('error', reject);
      child.on('exit', (code, signal) => {
        const how = signal ? `was ended by ${signal}` : `exited with status ${code}`;
        this.release();
        setTimeout(resolve, LAST_OUTPUT_MS, how);
      });
      for (const stream of child.stdio) stream?.on('error', () => {});
      for (const output of [child.stdout, child.stderr]) if (output) readLines(output, onLine);
    }).catch((error: NodeJS.ErrnoException) =>
      error.path === 'cloudflared'
        ? `could not start. ${NO_CLOUDFLARED}`
        : `could not start (${messageOf(error)})`,
    );
  }

  async stop(): Promise<void> {
    const { child } = this;
    if (!child?.pid || child.exitCode !== null || child.signalCode !== null) return;
    const exited = new Promise((resolve) => child.once('exit', resolve));
    if (process.platform === 'win32')
      spawn('taskkill', ['/T', '/F', '/PID', String(child.pid)], { stdio: 'ignore' }).on('error', () => {});
    this.release();
    await Promise.race([exited, sleep(STOP_MS, undefined, { ref: false })]);
  }

  private release(): void {
    this.child?.stdio[3]?.destroy();
  }
}

/** Standard input stays open, since an ssh without -N ends with it. */
function start(command: string | undefined, port: number): ChildProcess {
  const cloudflared = ['tunnel', '--url', `http://127.0.0.1:${port}`];
  if (process.platform === 'win32') {
    // A hidden console gets no Ctrl-C, and Windows ends Node's own children with it.
    return command === undefined
      ? spawn('cloudflared', cloudflared, { windowsHide: true })
      : spawn(command, { shell: true, windowsHide: true });
  }
  const argv = command === undefined ? ['cloudflared', ...cloudflared] : ['/bin/sh', '-c', command];
  return spawn('/bin/sh', ['-c', GUARD, 'peertail-tunnel', ...argv], {
    detached: true,
    // Away from a terminal, cloudflared would replace the user's copy of itself and restart.
    env: { NO_AUTOUPDATE: 'true', ...process.env },
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
}

function readLines(output: Readable, onLine: (line: string) => void): void {
  let rest = '';
  const take = (text: string): void => {
    const lines = (rest + text).split(/[\r\n]/);
    rest = (lines.pop() ?? '').slice(0, LINE_LENGTH);
    for (const line of lines) {
      const plain = stripVTControlCharacters(line.slice(0, LINE_LENGTH)).trim();
      if (plain) onLine(plain);
    }
  };
  output
    .setEncoding('utf8')
    .on('data', take)
    .on('end', () => take('\n'));
}
