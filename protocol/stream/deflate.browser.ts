// Raw deflate for browsers, whose own streams are asynchronous.
import { deflateSync, Inflate, inflateSync } from 'fflate';

// Deflate expands about a thousandfold at most, so one slice overshoots the limit by 16 MB at most.
const SLICE_BYTES = 16 * 1024;
const USUAL_BYTES = 256 * 1024;
const MAX_SPARE = 64;
const spare: Uint8Array<ArrayBuffer>[] = [];

export function deflate(text: string | Uint8Array): Uint8Array {
  return deflateSync(typeof text === 'string' ? new TextEncoder().encode(text) : text, { level: 1 });
}

/** Throws on damaged data, and before producing much more than `limit` bytes. */
export function inflate(data: Uint8Array, limit: number): Uint8Array {
  return inflateUsual(data, limit) ?? inflateAny(data, limit);
}

/** Allocating costs several times what inflating does, so what `inflate` gave can be given back, once. */
export function recycle({ buffer }: Uint8Array): void {
  if (buffer.byteLength === USUAL_BYTES && spare.length < MAX_SPARE)
    spare.push(new Uint8Array(buffer as ArrayBuffer));
}

function inflateUsual(data: Uint8Array, limit: number): Uint8Array | undefined {
  // fflate works on to the end of the data, though the buffer is full.
  if (data.length > 4 * SLICE_BYTES) return undefined;
  try {
    const bytes = inflateSync(data, { out: spare.pop() ?? new Uint8Array(USUAL_BYTES) });
    return bytes.length < Math.min(limit, USUAL_BYTES) ? bytes : undefined;
  } catch {
    return undefined;
  }
}

function inflateAny(data: Uint8Array, limit: number): Uint8Array {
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
  const whole = new Uint8Array(size);
  for (const part of parts.reverse()) {
    size -= part.length;
    whole.set(part, size);
  }
  return whole;
}
