// Keeps a command's background processes alive after we have gone: without a reader, their next line would kill them.
import { spawn } from 'node:child_process';
import { fstatSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { isatty } from 'node:tty';
import { Capture } from './output.ts';

/** Their output goes on to a terminal or file. A pipe is let go, as its reader is waiting for our end. */
export function handOver(output: Readable, descriptor: number): void {
  try {
    const destination = isatty(descriptor) || fstatSync(descriptor).isFile() ? descriptor : 'ignore';
    spawn('cat', {
      stdio: [output instanceof Capture ? output.readEnd : output, destination, 'ignore'],
      detached: true,
      cwd: '/',
    })
      .on('error', () => {})
      .unref();
  } catch {
    // There is no cat here, or no pipe to give it.
  }
  output.destroy();
}
