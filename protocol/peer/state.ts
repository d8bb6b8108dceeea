// The states of a peer that users get to see.

/** `turn` is a data channel through a TURN server; `relayed` is ciphertext over the signaling sockets. */
export type Path = 'direct' | 'turn' | 'relayed';

/** A `reason` is one line that names the cause and the remedy. */
export type SignalState =
  | { state: 'connecting' }
  | { state: 'online' }
  /** Trying again by itself. */
  | { state: 'offline'; reason: string }
  /** Final: trying again cannot help. */
  | { state: 'refused'; reason: string };
