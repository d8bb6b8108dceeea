// A session is two independent Ed25519 key pairs. Its token commits to both public keys (120 bits
// each), so anyone can check a key against it and nobody needs to store anything.
import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import type { Role, ServerAddress, Ticket } from './url.ts';

/** Keys and signatures are hex throughout. */
export interface KeyPair {
  seed: string;
  publicKey: string;
}

export interface SessionKeys {
  appender: string;
  reader: string;
}

export type Session = Record<Role, Ticket>;

const BASE32 = 'abcdefghijklmnopqrstuvwxyz234567';
const TOKEN_HALF = 24;

// A peer signs only a few times, so a smaller table than the default saves it tens of milliseconds at the start.
ed25519.Point.BASE.precompute(4);

export function randomSeed(): string {
  return bytesToHex(randomBytes(32));
}

export function keyPair(seed: string = randomSeed()): KeyPair {
  return { seed, publicKey: bytesToHex(ed25519.getPublicKey(hexToBytes(seed))) };
}

export function createSession(
  server: ServerAddress,
  keys: SessionKeys = { appender: randomSeed(), reader: randomSeed() },
): Session {
  const token = fingerprint(keyPair(keys.appender).publicKey) + fingerprint(keyPair(keys.reader).publicKey);
  const shared = { host: server.host, tls: server.tls, token };
  return {
    appender: { ...shared, role: 'appender', key: keys.appender },
    reader: { ...shared, role: 'reader', key: keys.reader },
  };
}

export function tokenAdmits(token: string, role: Role, publicKey: string): boolean {
  return (
    fingerprint(publicKey) === (role === 'appender' ? token.slice(0, TOKEN_HALF) : token.slice(TOKEN_HALF))
  );
}

/** 15 bytes of the key's SHA-256 in base32: half a token, or the id of a peer or source. */
export function fingerprint(publicKey: string): string {
  const digest = sha256(hexToBytes(publicKey)).subarray(0, 15);
  const bits = Array.from(digest, (byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{5}/g, (group) => BASE32.charAt(Number.parseInt(group, 2)));
}

export function sign(text: string, keys: KeyPair): string {
  return bytesToHex(ed25519.sign(utf8ToBytes(text), hexToBytes(keys.seed)));
}

export type Verify = (text: string, signature: string, publicKey: string) => boolean;

export const verify: Verify = (text, signature, publicKey) =>
  ed25519.verify(hexToBytes(signature), utf8ToBytes(text), hexToBytes(publicKey), { zip215: false });
