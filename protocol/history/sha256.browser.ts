// SHA-256 for browsers, which have none of their own on plain http.
import { sha256 as portable } from '@noble/hashes/sha2.js';

export function sha256(...parts: Uint8Array[]): Uint8Array {
  return parts.reduce((hash, part) => hash.update(part), portable.create()).digest();
}
