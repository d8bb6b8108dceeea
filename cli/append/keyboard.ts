// Borrows the terminal's input for a question. Standard input may be a pipe, or the wrapped command's.
import { closeSync, openSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { inForeground } from '../../appender/inputs/command/process-state.ts';

/** Node takes a bare CONIN$ for a file in the working directory, and leaves a Buffer as it is. */
const WINDOWS_CONSOLE = Buffer.from('\\\\.\\CONIN$');

export class Keyboard {
  /** Whether keys were being passed on to a wrapped command. */
  private readonly forwarding = process.stdin.isTTY && process.stdin.readableFlowing === true;

  private constructor(private readonly terminal: ReadStream) {
    if (this.forwarding) process.stdin.pause();
  }

  /** Undefined where nobody could see a question or type an answer. */
  static open(onKeys: (keys: string) => void): Keyboard | undefined {
    if (!process.stderr.isTTY || !inForeground()) return undefined;
    let descriptor: number | undefined;
    try {
      descriptor = process.platform === 'win32' ? openSync(WINDOWS_CONSOLE, 'r+') : openSync('/dev/tty', 'r');
      const terminal = new ReadStream(descriptor).setEncoding('utf8');
      return new Keyboard(terminal.on('data', onKeys).on('error', () => {}));
    } catch {
      if (descriptor !== undefined) closeSync(descriptor);
      return undefined;
    }
  }

  close(): void {
    this.terminal.destroy();
    if (this.forwarding) process.stdin.resume();
  }
}
