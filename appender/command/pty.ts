// Runs a command under a pseudo-terminal of its own, for --tty.
import { constants as fileFlags, openSync, readSync, write } from 'node:fs';
import { constants } from 'node:os';
import { Readable, Writable } from 'node:stream';
import type { IPty } from '@lydell/node-pty';
import { UsageError } from '../../protocol/errors.ts';
import type { ExitStatus } from '../../protocol/record.ts';
import type { RunningCommand } from './command.ts';
import type { Launch } from './environment.ts';

const DEFAULT_SIZE = { cols: 80, rows: 24 };
const END_OF_INPUT = '\x04';
const RETRY_MS = 10;
/** More than a terminal holds, and a bound where a background process never stops writing. */
const MAX_DRAIN_READS = 256;

/** Outside Windows, node-pty also gives the two ends of the terminal. */
type Pty = IPty & { fd: number; ptsName?: string };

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
  const stdout = outputOf(pty);
  const releaseInput = passInput(pty);
  const resize = (): void => pty.resize(terminalSize().cols, terminalSize().rows);
  process.on('SIGWINCH', resize);
  let running = true;
  const exited = new Promise<ExitStatus>((resolve) => {
    pty.onExit(({ exitCode, signal: number }) => {
      running = false;
      process.off('SIGWINCH', resize);
      releaseInput();
      const signal = Object.entries(constants.signals).find(([, value]) => value === number)?.[0];
      resolve(signal ? { code: null, signal } : { code: exitCode, signal: null });
    });
  });
  const relay = (signal: string): void => {
    if (running) pty.kill(pty.ptsName ? signal : undefined);
  };
  // Nobody takes its output any more, which on a terminal is a hang-up.
  stdout.on('close', () => relay('SIGHUP'));
  return { outputs: { stdout }, exited, relay };
}

function terminalSize(): typeof DEFAULT_SIZE {
  const terminal = [process.stdout, process.stderr].find((stream) => stream.isTTY && stream.columns > 0);
  return terminal ? { cols: terminal.columns, rows: Math.max(1, terminal.rows) } : DEFAULT_SIZE;
}

/**
 * node-pty loses the last output in two ways: Node takes the terminal's hang-up for the end while data
 * is left, and node-pty closes it soon after the exit even when paused. So hold it open, and empty it.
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
  if (pty.ptsName) {
    openSync(pty.ptsName, fileFlags.O_RDWR | fileFlags.O_NOCTTY);
    process.on('SIGCHLD', drain);
  }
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

/** Gives a function that undoes it. */
function passInput(pty: Pty): () => void {
  const { stdin } = process;
  const keyboard = keyboardOf(pty);
  let atLineStart = true;
  stdin.on('data', (chunk: Buffer) => {
    atLineStart = chunk.at(-1) === 0x0a;
  });
  // On a begun line, the first Ctrl-D only sends that line.
  const endInput = (): boolean => keyboard.write(END_OF_INPUT.repeat(atLineStart ? 1 : 2));
  stdin.on('end', endInput).on('error', endInput).pipe(keyboard, { end: false });
  if (stdin.isTTY) stdin.setRawMode(true);
  return () => {
    keyboard.destroy();
    if (stdin.isTTY) stdin.setRawMode(false);
    stdin.pause();
  };
}

/** node-pty's own `write` blocks this thread while the command is not reading, perhaps as it waits for us. */
function keyboardOf(pty: Pty): Writable {
  const type = (keys: Buffer, done: () => void): void => {
    if (keys.length === 0 || keyboard.destroyed) done();
    else if (!pty.ptsName) {
      pty.write(keys.toString());
      done();
    } else {
      write(pty.fd, keys, (error, written) => {
        if (!error) type(keys.subarray(written), done);
        else if (error.code === 'EAGAIN') setTimeout(type, RETRY_MS, keys, done);
        else done();
      });
    }
  };
  const keyboard = new Writable({ write: (keys, _encoding, done) => type(keys, done) });
  return keyboard;
}
