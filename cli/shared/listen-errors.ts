// Whether a port is free, and what a failure to listen means to the user.
import { connect } from 'node:net';
import { networkInterfaces } from 'node:os';
import { messageOf, UsageError } from '../../protocol/errors.ts';

// A port of this machine answers at once, unless a firewall drops the question.
const ANSWER_MS = 250;

/**
 * Rejects as a bind to a taken port does. macOS and Windows let one program bind 0.0.0.0 and another 127.0.0.1,
 * so there a bind that succeeds may take the first one's connections, or get none.
 */
export async function requireFree(host: string, port: number): Promise<void> {
  if (port === 0) return;
  const taken = await Promise.all(ownAddressesOf(host).map((address) => answers(address, port)));
  if (taken.includes(true)) throw Object.assign(new Error(`port ${port} is in use`), { code: 'EADDRINUSE' });
}

export function answers(host: string, port: number): Promise<boolean> {
  const socket = connect({ host, port, timeout: ANSWER_MS });
  return new Promise<boolean>((resolve) => {
    socket.on('connect', () => resolve(true)).on('error', () => resolve(false));
    // After a busy spell, timers run before the answer is seen.
    socket.on('timeout', () => setImmediate(resolve, false));
  }).finally(() => socket.destroy());
}

/** Never another machine's. */
function ownAddressesOf(host: string): string[] {
  if (host === '0.0.0.0') return ['127.0.0.1'];
  if (host === '::' || host === 'localhost') return ['127.0.0.1', '::1'];
  if (host === '127.0.0.1' || host === '::1') return [host];
  const own = Object.values(networkInterfaces()).flat();
  return own.some((one) => one?.address === host) ? [host] : [];
}

/** `flag` is the option that chooses another port. */
export function listenError(error: unknown, host: string, port: number, flag = '--port'): UsageError {
  const remedies: Record<string, string> = {
    EADDRINUSE: `Port ${port} on ${host} is in use: stop what is using it, or choose another with ${flag}.`,
    EACCES: `This user may not listen on port ${port}: choose one above 1023 with ${flag}.`,
    EADDRNOTAVAIL: `${host} is not an address of this machine: give one that is, or 0.0.0.0 for all.`,
  };
  const code = (error as NodeJS.ErrnoException).code ?? '';
  return new UsageError(remedies[code] ?? `Cannot listen on ${host} port ${port}: ${messageOf(error)}.`);
}

/** The host and port at which this machine reaches a server that listens on `host`. */
export function ownHost(host: string, port: number): string {
  const name = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `${name.includes(':') ? `[${name}]` : name}:${port}`;
}
