// Raw deflate for browsers, whose own streams are asynchronous.
import { concatBytes } from '@noble/hashes/utils.js';
import { deflateSync, Inflate } from 'fflate';

// Deflate expands about a thousandfold at most, so one slice overshoots the limit by 16 MB at most.
const SLICE_BYTES = 16 * 1024;

export function deflate(text: string): Uint8Array {
  return deflateSync(new TextEncoder().encode(text), { level: 1 });
}

/** Throws on damaged data, and before producing much more than `limit` bytes. */
export function inflate(data: Uint8Array, limit: number): Uint8Array {
  const parts: Uint8Array[] = [];
  let size = 0;
  const stream = new Inflate((part) => {
    size += part.length;
    if (size > limit) throw new RangeError(`larger than ${limit} bytes`);
    parts.push(part);
  });
  for (let at = 0; at < data.length; at += SLICE_BYTES) {
    stream.push(data.subarray(at, at + SLICE_BYTES), at + SLICE_BYTES >= data.length);
  }
  return concatBytes(...parts);
}
