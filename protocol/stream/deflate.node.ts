// Raw deflate on Node's zlib.
import { deflateRawSync, inflateRawSync } from 'node:zlib';

export function deflate(text: string | Uint8Array): Uint8Array {
  // Level 5 costs little more than 1, and leaves less for WebRTC, the dearest step, to carry.
  // zlib returns a view of a larger buffer, which a journal would keep alive.
  return new Uint8Array(deflateRawSync(text, { level: 5 }));
}

/** Throws on damaged data, and before producing much more than `limit` bytes. */
export function inflate(data: Uint8Array, limit: number): Uint8Array {
  // A usual batch fits one chunk, which then needs no copying.
  return inflateRawSync(data, { maxOutputLength: limit, chunkSize: 128 * 1024 });
}

/** zlib cannot write into a given buffer. */
export function recycle(_inflated: Uint8Array): void {}
