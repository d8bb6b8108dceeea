// Runs a command under a pseudo-terminal of its own, for --tty.

import { constants as fileFlags, openSync, readSync } from 'node:fs';
import { constants } from 'node:os';
import { Readable } from 'node:stream';
import { UsageError } from '../../../protocol/errors.ts';
import type { ExitStatus } from '../../../protocol/stream/record.ts';
import type { RunningCommand } from './command.ts';
import type { Launch } from './environment.ts';
import type { Pty } from './pty-input.ts';
import { passInput } from './pty-input.ts';

const DEFAULT_SIZE = { cols: 80, rows: 24 };
/** More than a terminal holds, and a bound where a background process never stops writing. */
const MAX_DRAIN_READS = 256;

export async function startInPty(argv: Launch['argv']): Promise<RunningCommand> {
  const { spawn } = await import('@lydell/node-pty').catch(() => {
    throw new UsageError(
      '--tty needs the optional package @lydell/node-pty, which did not load: reinstall with optional dependencies, or drop --tty.',
    );
  });
  const [file, args] =
    process.platform === 'win32'
      ? (await import('./windows.ts')).windowsCommand(argv)
      : [argv[0], argv.slice(1)];
  const name = process.env.TERM ?? 'xterm-256color';
  const pty = spawn(file, args, { ...terminalSize(), name, env: { ...process.env }, encoding: null }) as Pty;
  const terminal = pty.ptsName ? openSync(pty.ptsName, fileFlags.O_RDWR | fileFlags.O_NOCTTY) : undefined;
  const stdout = outputOf(pty);
  const releaseInput = passInput(pty, terminal);
  const resize = (): void => pty.resize(terminalSize().cols, terminalSize().rows);
  process.on('SIGWINCH', resize);
  let running = true;
  let abandoned = false;
  const exited = new Promise<ExitStatus>((resolve) => {
    pty.onExit(({ exitCode, signal: number }) => {
      running = false;
      process.off('SIGWINCH', resize);
      releaseInput();
      const signal = Object.entries(constants.signals).find(([, value]) => value === number)?.[0];
      // As it would have ended in the pipe, and as a shell keeps quiet about.
      if (abandoned && signal === 'SIGHUP') resolve({ code: null, signal: 'SIGPIPE' });
      else resolve(signal ? { code: null, signal } : { code: exitCode, signal: null });
    });
  });
  const relay = (signal: string): void => {
    if (running) pty.kill(pty.ptsName ? signal : undefined);
  };
  // Nobody takes its output any more, which on a terminal is a hang-up.
  stdout.on('close', () => {
    abandoned = true;
    relay('SIGHUP');
  });
  return { outputs: [{ name: 'stdout', from: stdout, onTerminal: true }], exited, relay };
}

function terminalSize(): typeof DEFAULT_SIZE {
  const terminal = [process.stdout, process.stderr].find((stream) => stream.isTTY && stream.columns > 0);
  return terminal ? { cols: terminal.columns, rows: Math.max(1, terminal.rows) } : DEFAULT_SIZE;
}

/**
 * node-pty loses the last output in two ways: Node takes the terminal's hang-up for the end while data
 * is left, and node-pty closes it soon after the exit even when paused. So it is held open, and emptied.
 */
function outputOf(pty: Pty): Readable {
  const output = new Readable({ read: () => pty.resume() });
  let draining = false;
  const drain = (): void => {
    draining = true;
    pty.resume();
    // By then, what Node had read ahead has come out.
    process.nextTick(() => {
      for (const chunk of unread(pty.fd)) output.push(chunk);
      draining = false;
    });
  };
  if (pty.ptsName) process.on('SIGCHLD', drain);
  pty.onData((chunk) => {
    if (!output.push(chunk) && !draining) pty.pause();
  });
  pty.onExit(() => {
    process.off('SIGCHLD', drain);
    output.push(null);
  });
  return output;
}

function* unread(fd: number): Generator<Buffer> {
  try {
    for (let reads = 0; reads < MAX_DRAIN_READS; reads++) {
      const chunk = Buffer.alloc(4096);
      yield chunk.subarray(0, readSync(fd, chunk));
    }
  } catch {
    // It is empty.
  }
}
