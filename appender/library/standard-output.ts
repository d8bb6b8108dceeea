// Writes a line to standard output at once, in order with what console.log has written.
import { writeSync } from 'node:fs';
import { Writable } from 'node:stream';

/** How long a full pipe may take nothing before lines wait in memory, where a crash would lose them. */
const PATIENCE_MS = 1000;
const RETRY_MS = 1;
const neverSet = new Int32Array(new SharedArrayBuffer(4));

export function writeOut(line: string): void {
  const { stdout } = process;
  const rest = canBypass(stdout) ? writeDirectly(stdout.fd, line) : line;
  if (rest.length > 0) stdout.write(rest, ignoreFailure);
}

/** The stream costs as much as making the line. It is needed while it holds anything, or somebody listens in. */
function canBypass(stdout: typeof process.stdout): boolean {
  return (
    stdout.write === Writable.prototype.write &&
    stdout.writableLength === 0 &&
    stdout.writableCorked === 0 &&
    stdout.writable &&
    !stdout.isTTY &&
    stdout.fd !== undefined
  );
}

/** Gives what is left for the stream, which also reports any failure. */
function writeDirectly(fd: number, line: string): string | Buffer {
  let written = attempt(fd, line);
  if (written === Buffer.byteLength(line)) return '';
  let rest = Buffer.from(line).subarray(written);
  for (let waited = 0; written !== undefined && rest.length > 0 && waited < PATIENCE_MS; ) {
    if (written === 0) Atomics.wait(neverSet, 0, 0, RETRY_MS);
    written = attempt(fd, rest);
    rest = rest.subarray(written);
    waited = written ? 0 : waited + RETRY_MS;
  }
  return rest;
}

/** The bytes written, which a full pipe makes 0. Undefined after any other failure. */
function attempt(fd: number, data: string | Buffer): number | undefined {
  try {
    return writeSync(fd, data as string);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EAGAIN' ? 0 : undefined;
  }
}

/** As with console.log, a closed output does not crash the program. */
function ignoreFailure(error?: Error | null): void {
  if (error && process.stdout.listenerCount('error') === 0) process.stdout.once('error', () => {});
}
