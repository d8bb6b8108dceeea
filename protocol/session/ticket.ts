// What a peer needs to join a session.

export type Role = 'appender' | 'reader';

export interface ServerAddress {
  /** With the port, where there is one. */
  host: string;
  tls: boolean;
}

/** All that a peer needs to join a session in one role. */
export interface Ticket extends ServerAddress {
  role: Role;
  /** An Ed25519 seed, in lower-case hex. */
  key: string;
  token: string;
}
