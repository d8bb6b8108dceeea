// SHA-256 on Node's own, which costs a wrapped command a tenth of the portable one.
import { createHash } from 'node:crypto';

export function sha256(...parts: Uint8Array[]): Uint8Array {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
}
