// The public stream: a session whose keys everyone has, and the limits that keep it usable.
import type { Role, ServerAddress, Ticket } from './ticket.ts';

export const PUBLIC_KEYS: Record<Role, string> = { appender: 'a'.repeat(64), reader: 'b'.repeat(64) };
/** Follows from the keys. Written out so that reading a URL needs no cryptography. */
export const PUBLIC_TOKEN = 'ishqj76lvb2nxe6z7ubfednk2xngchxr3durobzudiud35pu';

export const PUBLIC_RECORD_BYTES = 65_000;
/** All that a public source keeps for late readers: well within a burst, so that catching up is no flood. */
export const PUBLIC_JOURNAL = { bytes: 2 * 1024 * 1024, records: 10_000, characters: 16_000_000 };
/** A source that sends more than this is cut off. */
export const PUBLIC_RATE = {
  records: { burst: 25_000, perSecond: 500 },
  characters: { burst: 32_000_000, perSecond: 1_000_000 },
};

export function publicTicket(role: Role, { host, tls }: ServerAddress): Ticket {
  return { role, key: PUBLIC_KEYS[role], token: PUBLIC_TOKEN, host, tls };
}

export function isPublic({ token }: Pick<Ticket, 'token'>): boolean {
  return token === PUBLIC_TOKEN;
}
