// werift throws from its own timers and sockets when a network fails under it. That should cost one link,
// which falls silent and is dialled again, and not a process that serves many.
import { messageOf } from '../protocol/errors.ts';
import { warn } from './say.ts';

function carryOn(error: unknown): void {
  warn(`Carrying on after an error: ${messageOf(error)}`);
}

export function outliveStrayErrors(): void {
  process.off('uncaughtException', carryOn).on('uncaughtException', carryOn);
}
