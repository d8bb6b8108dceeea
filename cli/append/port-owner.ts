// Tells whether a port of this machine is held by another user.
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';

const LISTEN = '0A';
// The addresses that take connections to 127.0.0.1, as /proc writes them: itself, any, and both within IPv6.
const LOOPBACK_OR_ANY = /^(?:0{16}(?:FFFF0000|0{8}))?(?:0100007F|0{8})$/;
const LSOF_TIMEOUT_MS = 3000;

/** For a port that answers on 127.0.0.1. False where the system does not tell, as on Windows. */
export async function heldByAnotherUser(port: number): Promise<boolean> {
  const user = process.getuid?.();
  if (user === undefined) return false;
  const owners = process.platform === 'linux' ? await ownersInProc(port) : await ownersByLsof(port);
  return owners.some((owner) => owner !== user);
}

async function ownersInProc(port: number): Promise<number[]> {
  const tables = await Promise.all(
    ['tcp', 'tcp6'].map((name) => readFile(`/proc/net/${name}`, 'utf8').catch(() => '')),
  );
  return tables
    .flatMap((table) => table.split('\n'))
    .flatMap((row) => {
      const [, local = '', , state, , , , owner] = row.trim().split(/\s+/);
      const [address = '', hexPort = ''] = local.split(':');
      const holds =
        state === LISTEN && Number.parseInt(hexPort, 16) === port && LOOPBACK_OR_ANY.test(address);
      return holds ? [Number(owner)] : [];
    });
}

/** lsof shows other users' sockets only to root. So where it finds none, the owner is a stranger: NaN. */
function ownersByLsof(port: number): Promise<number[]> {
  return new Promise((resolve) => {
    const args = ['-nP', `-iTCP:${port}`, '-sTCP:LISTEN', '-Fu'];
    execFile('lsof', args, { timeout: LSOF_TIMEOUT_MS }, (error, output) => {
      const owners = [...output.matchAll(/^u(\d+)$/gm)].map(([, owner]) => Number(owner));
      resolve(owners.length === 0 && error?.code === 1 ? [Number.NaN] : owners);
    });
  });
}
