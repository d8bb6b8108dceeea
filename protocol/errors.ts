// The two kinds of failure that peertail expects. Anything else is a bug.

/** The user can mend this. The message is one line that names the cause and the remedy. */
export class UsageError extends Error {
  override name = 'UsageError';
}

/** A peer or a file broke the protocol. It costs the sender its link and nothing else. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
