// What a failure to listen means to the user.
import { messageOf, UsageError } from '../protocol/errors.ts';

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
