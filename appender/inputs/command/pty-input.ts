// Passes our standard input to a command under --tty.

import { write } from 'node:fs';
import { Writable } from 'node:stream';
import type { IPty } from '@lydell/node-pty';
import { inBackground, inForeground } from './process-state.ts';
import { hasMode, stty } from './stty.ts';
import { suspend, TIDYING_MS } from './suspension.ts';

const END_OF_INPUT = '\x04';
const CTRL_Z = 0x1a;
const RETRY_MS = 10;
const FOREGROUND_POLL_MS = 100;
/** Outside Windows, node-pty also gives the two ends of the terminal. */
export type Pty = IPty & { fd: number; ptsName?: string };

/** A terminal drops the rest of a line that is longer than 1,023 bytes on macOS, or 4,095 on Linux. */
const LINE_PART = /[^\n]{1000}(?!\n)/g;

/** `terminal` is the command's end, outside Windows. Gives a function that undoes it. */
export function passInput(pty: Pty, terminal: number | undefined): () => void {
  const keyboard = keyboardOf(pty);
  const release = process.stdin.isTTY ? passKeys(pty, keyboard, terminal) : passData(pty, keyboard, terminal);
  return () => {
    keyboard.destroy();
    release?.();
    process.stdin.pause();
  };
}

/** From a pipe or file. It is the user's data, so it must not come back as output. */
function passData(pty: Pty, keyboard: Writable, terminal: number | undefined): undefined {
  const { stdin } = process;
  if (terminal !== undefined) {
    // stty would wait for a command that is writing, and that for us.
    signalGroup(pty, 'SIGSTOP');
    stty(terminal, '-echo');
    signalGroup(pty, 'SIGCONT');
  }
  /** How much of its last line the terminal holds. */
  let begun = 0;
  stdin.on('data', (chunk: Buffer) => {
    let text = ' '.repeat(begun) + chunk.toString('latin1');
    // On a begun line, Ctrl-D only sends what there is of it.
    if (terminal !== undefined) text = text.replace(LINE_PART, `$&${END_OF_INPUT}`);
    if (!keyboard.write(Buffer.from(text.slice(begun), 'latin1'))) stdin.pause();
    begun = text.length - 1 - Math.max(text.lastIndexOf('\n'), text.lastIndexOf(END_OF_INPUT));
  });
  keyboard.on('drain', () => stdin.resume());
  const end = (): boolean => keyboard.write(END_OF_INPUT.repeat(begun > 0 ? 2 : 1));
  stdin.on('end', end).on('error', end);
}

/** From our terminal, while we are its foreground job. */
function passKeys(pty: Pty, keyboard: Writable, terminal: number | undefined): () => void {
  const { stdin } = process;
  let timer: NodeJS.Timeout | undefined;
  const attach = (): void => {
    // `fg` tells a running job nothing.
    if (inBackground()) timer = setTimeout(attach, FOREGROUND_POLL_MS);
    else stdin.setRawMode(true).pipe(keyboard, { end: false });
  };
  const detach = (): void => {
    clearTimeout(timer);
    stdin.unpipe(keyboard).pause();
    if (stdin.isRaw) stdin.setRawMode(false);
  };
  // No shell is above the command in its session, so the kernel ignores Ctrl-Z there.
  const suspendBoth = (): void => {
    signalGroup(pty, 'SIGSTOP');
    detach();
    suspend(0);
    signalGroup(pty, 'SIGCONT');
    process.emit('SIGWINCH', 'SIGWINCH');
    attach();
  };
  stdin.pause().on('error', () => {});
  stdin.on('data', (keys: Buffer) => {
    if (terminal === undefined || !keys.includes(CTRL_Z)) return;
    // A shell as the command suspends its own jobs.
    if (!hasMode(terminal, 'isig') || !inForeground(pty.pid)) return;
    clearTimeout(timer);
    timer = setTimeout(suspendBoth, TIDYING_MS);
  });
  attach();
  return detach;
}

/** Just after its start, the command has no group yet. */
function signalGroup({ pid }: Pty, signal: NodeJS.Signals): void {
  for (const target of [pid, -pid]) {
    try {
      process.kill(target, signal);
    } catch {
      // It has ended.
    }
  }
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
