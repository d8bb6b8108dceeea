// The STUN and TURN servers that a proven peer is given.
import { createHmac } from 'node:crypto';
import type { IceServer } from '../protocol/signaling/messages.ts';

export interface IceConfig {
  servers: IceServer[];
  /** coturn's `static-auth-secret`, for the TURN servers that have no password of their own. */
  turn?: { secret: string; lifetimeSeconds: number };
}

export function iceServersFor({ servers, turn }: IceConfig, peerId: string): IceServer[] {
  if (!turn) return servers;
  // coturn reads the expiry from the name, and derives the password as we do.
  const username = `${Math.ceil(Date.now() / 1000 + turn.lifetimeSeconds)}:${peerId}`;
  const credential = createHmac('sha1', turn.secret).update(username).digest('base64');
  return servers.map((server) =>
    server.urls.startsWith('turn') ? { username, credential, ...server } : server,
  );
}
