// Real pipes for a command's output. Node's own are sockets, on which `echo > /dev/stderr` fails and a
// closed reader gives an error message instead of SIGPIPE.
import { spawnSync } from 'node:child_process';
import { constants, mkdtempSync, openSync, rmdirSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Pipe {
  read: number;
  write: number;
}

/** Undefined where there is no mkfifo, or nowhere to write. */
export function openPipes(): [Pipe, Pipe] | undefined {
  try {
    const folder = mkdtempSync(join(tmpdir(), 'peertail-'));
    const [first, second] = [join(folder, '1'), join(folder, '2')];
    try {
      spawnSync('mkfifo', [first, second], { stdio: 'ignore' });
      return [claim(first), claim(second)];
    } finally {
      rmdirSync(folder);
    }
  } catch {
    return undefined;
  }
}

function claim(path: string): Pipe {
  const read = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const write = openSync(path, constants.O_WRONLY);
  unlinkSync(path);
  return { read, write };
}
