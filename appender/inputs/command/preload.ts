// Runs first in a wrapped Node or Bun program. They queue what a full pipe refuses and drop the queue at exit,
// so make them wait, as they do for a file or a terminal. Pipes between the command's own processes stay as they are.
import { writeSync } from 'node:fs';
import { makeBlocking } from './blocking.ts';
import { mayLeadToWrapper } from './enclosing.ts';

const makeWait = process.versions.bun ? writeAtOnce : makeBlocking;
if (mayLeadToWrapper(1)) makeWait(process.stdout);
if (mayLeadToWrapper(2)) makeWait(process.stderr);

/** Bun queues even for a blocking pipe. Its own method still gets the callback, and what failed. */
function writeAtOnce(stream: NodeJS.WriteStream & { fd: number }): void {
  if (stream.isTTY) return;
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  stream.write = (data: unknown, ...rest: unknown[]): boolean => {
    if (stream.writableEnded || (typeof data !== 'string' && !(data instanceof Uint8Array)))
      return write(data, ...rest);
    const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : 'utf8';
    return write(writeAll(stream.fd, typeof data === 'string' ? Buffer.from(data, encoding) : data), ...rest);
  };
}

/** Gives what could not be written. */
function writeAll(descriptor: number, bytes: Uint8Array): Uint8Array {
  let written = 0;
  while (written < bytes.length) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') break;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
  return bytes.subarray(written);
}
