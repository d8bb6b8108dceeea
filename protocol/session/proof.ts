// The proof that a peer gives the signal server.
//
// An Ed25519 signature over the server's fresh challenge is a non-interactive Schnorr proof that the
// peer knows its role's key. The server learns a public key and nothing that would let it read, write
// or answer another challenge. A second signature proves the peer's own key, from which its id derives.
// Weakness: the text does not name the server, so a dishonest one can pass another server's challenge
// on and be introduced there. It still fails the link handshake.

import { type Auth, SIGNAL_VERSION } from '../signaling/messages.ts';
import { fingerprint, type KeyPair, sign, tokenAdmits, type Verify } from './keys.ts';
import type { Role } from './url.ts';

export interface Challenge {
  nonce: string;
  timestamp: number;
}

/** Who a peer is: its place in a session, the key of that role, and a key of its own. */
export interface Credentials {
  token: string;
  role: Role;
  roleKeys: KeyPair;
  identity: KeyPair;
}

export function proofText(token: string, role: Role, { nonce, timestamp }: Challenge): string {
  return `openpull-auth|v2|${token}|${role}|${nonce}|${timestamp}`;
}

export function prove({ token, role, roleKeys, identity }: Credentials, challenge: Challenge): Auth {
  const text = proofText(token, role, challenge);
  return {
    type: 'auth',
    role,
    version: 'v2',
    pubkey: roleKeys.publicKey,
    sig: sign(text, roleKeys),
    peertail: SIGNAL_VERSION,
    identity: { pubkey: identity.publicKey, sig: sign(text, identity) },
  };
}

/** Why a proof fails, or undefined where it holds. */
export function proofFault(
  token: string,
  challenge: Challenge,
  auth: Auth,
  verify: Verify,
): string | undefined {
  const text = proofText(token, auth.role, challenge);
  const signed = [auth, ...(auth.identity ? [auth.identity] : [])];
  return (
    keyFault(token, auth.role, auth.pubkey) ??
    (signed.every(({ sig, pubkey }) => verify(text, sig, pubkey))
      ? undefined
      : 'The proof does not answer the challenge of this connection: sign the nonce that it was sent.')
  );
}

/** Why a key cannot act in this role, or undefined where it can. */
export function keyFault(token: string, role: Role, publicKey: string): string | undefined {
  if (tokenAdmits(token, role, publicKey)) return undefined;
  const other = role === 'appender' ? 'reader' : 'appender';
  return tokenAdmits(token, other, publicKey)
    ? `Wrong role: this is the session's ${other} key, used as its ${role} key. Use the ${role} URL.`
    : 'Wrong key: it does not belong to this session. Copy the whole URL again, or ask for a new one.';
}

export function idOf({ identity }: Credentials): string {
  return fingerprint(identity.publicKey);
}
