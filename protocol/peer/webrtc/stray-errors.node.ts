// Tells the errors that escape from a failing network apart from our own bugs.
import { fileURLToPath } from 'node:url';

const WERIFT_FRAME = /node_modules[\\/]werift[\\/]/;
const OUR_FOLDER = new URL('.', import.meta.url);
const SOCKET_CALL = /^(send|recvmsg|bind|connect|getaddrinfo|addMembership|setMulticast)/;

/**
 * werift throws from its own timers and sockets when a network fails under it, and drops the promises in which
 * it handles packets. That costs one link, which falls silent and is dialled again.
 */
export function isNetworkError(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code = '', syscall = '' } = error as NodeJS.ErrnoException;
  if (SOCKET_CALL.test(syscall) || /^(ERR_SOCKET_DGRAM|ECONNRESET)/.test(code)) return true;
  // The innermost frame decides, since werift calls our code and we call werift's.
  const frames = error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
  return WERIFT_FRAME.test(frames.find((frame) => WERIFT_FRAME.test(frame) || isOurs(frame)) ?? '');
}

function isOurs(frame: string): boolean {
  return frame.includes(OUR_FOLDER.href) || frame.includes(fileURLToPath(OUR_FOLDER));
}

/** Forgives the network's errors, and gives any other that nobody caught to `onBug`, as one line. */
export function watchStrayErrors(onBug: (description: string) => void): void {
  process.on('uncaughtException', (error) => {
    if (!isNetworkError(error)) onBug(describeBug(error));
  });
}

export function describeBug(error: unknown): string {
  const where = error instanceof Error ? /^\s+(at .*)/m.exec(error.stack ?? '')?.[1] : undefined;
  return `${String(error).split('\n')[0]}${where ? `, ${where}` : ''}. This is a bug in peertail: please report it.`;
}
