// One line of the doctor's report.

export interface Finding {
  /** `warn` works, but could be better. `fail` makes the command exit with 1. */
  verdict: 'ok' | 'warn' | 'fail';
  check: 'server' | 'TLS' | 'proof' | 'STUN' | 'TURN' | 'relay' | 'peer';
  /** What was found and, unless it is `ok`, what to change. */
  text: string;
}

/** How long a server of any kind has to answer. */
export const PATIENCE_MS = 6000;
