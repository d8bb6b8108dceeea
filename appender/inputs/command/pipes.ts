// Real pipes for a command's output. Node's own are sockets, on which `echo > /dev/stderr` fails and a
// closed reader gives an error message instead of SIGPIPE.
import { spawnSync } from 'node:child_process';
import { constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Capture } from './output.ts';

/** None where there is no mkfifo, or nowhere to write. */
export function openPipes(count: number): Capture[] {
  if (count === 0 || process.platform === 'win32') return [];
  try {
    const folder = mkdtempSync(join(tmpdir(), 'peertail-'));
    const paths = Array.from({ length: count }, (_, index) => join(folder, `${index}`));
    try {
      spawnSync('mkfifo', paths, { stdio: 'ignore' });
      return paths.map(claim);
    } finally {
      rmSync(folder, { recursive: true });
    }
  } catch {
    return [];
  }
}

function claim(path: string): Capture {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writeEnd = openSync(path, constants.O_WRONLY);
  return new Capture(
    fd,
    writeEnd,
    (options) => new Socket({ ...options, fd, readable: true, writable: false }),
  );
}
