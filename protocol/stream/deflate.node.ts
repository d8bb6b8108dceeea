// Raw deflate on Node's zlib.
import { deflateRawSync, inflateRawSync } from 'node:zlib';

export function deflate(text: string): Uint8Array {
  // Level 3 costs about as much as 1, and leaves less for WebRTC, the dearest step, to carry.
  // zlib returns a view of a larger buffer, which a journal would keep alive.
  return new Uint8Array(deflateRawSync(text, { level: 3 }));
}

/** Throws on damaged data, and before producing much more than `limit` bytes. */
export function inflate(data: Uint8Array, limit: number): string {
  return inflateRawSync(data, { maxOutputLength: limit }).toString();
}
