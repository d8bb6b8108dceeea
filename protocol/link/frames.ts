// Sealed frames: ChaCha20-Poly1305 under a counter that is never sent, so that a changed, repeated,
// missing or reordered frame fails to open. A message larger than a frame is cut into several.
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { concatBytes } from '@noble/hashes/utils.js';
import { ProtocolError } from '../errors.ts';

/** A frame's first byte is its index here. */
const KINDS = ['part', 'message', 'ping', 'pong', 'close'] as const;
export type FrameKind = (typeof KINDS)[number];
const OVERHEAD_BYTES = 1 + 16;
// Without a floor, a flood of tiny parts would take far more memory than their bytes.
const MIN_PART_BYTES = 1024;

export interface Frame {
  kind: FrameKind;
  payload: Uint8Array;
}

export class FrameWriter {
  private counter = 0n;

  constructor(
    private readonly key: Uint8Array,
    private readonly maxFrameBytes: number,
  ) {}

  frame(kind: FrameKind, payload: Uint8Array = new Uint8Array()): Uint8Array {
    const plain = concatBytes(Uint8Array.of(KINDS.indexOf(kind)), payload);
    return chacha20poly1305(this.key, nonce(this.counter++)).encrypt(plain);
  }

  message(payload: Uint8Array): Uint8Array[] {
    const room = this.maxFrameBytes - OVERHEAD_BYTES;
    const frames: Uint8Array[] = [];
    let rest = payload;
    for (; rest.length > room; rest = rest.subarray(room))
      frames.push(this.frame('part', rest.subarray(0, room)));
    return [...frames, this.frame('message', rest)];
  }
}

export class FrameReader {
  private counter = 0n;
  private parts: Uint8Array[] = [];
  private size = 0;

  constructor(
    private readonly key: Uint8Array,
    private readonly maxMessageBytes: number,
  ) {}

  /** A `message` frame comes with its earlier parts joined on. Throws a ProtocolError. */
  read(sealed: Uint8Array): Frame {
    const plain = this.open(sealed);
    const kind = KINDS[plain[0] ?? -1];
    const payload = plain.subarray(1);
    if (!kind) throw new ProtocolError('a frame is of no known kind');
    if (kind !== 'part' && kind !== 'message') return { kind, payload };
    if (kind === 'part' && payload.length < MIN_PART_BYTES)
      throw new ProtocolError('a message is cut too fine');
    this.size += payload.length;
    if (this.size > this.maxMessageBytes)
      throw new ProtocolError(`a message is over ${this.maxMessageBytes} bytes`);
    this.parts.push(payload);
    if (kind === 'part') return { kind, payload };
    this.size = 0;
    return { kind, payload: concatBytes(...this.parts.splice(0)) };
  }

  private open(sealed: Uint8Array): Uint8Array {
    try {
      return chacha20poly1305(this.key, nonce(this.counter++)).decrypt(sealed);
    } catch {
      throw new ProtocolError('a frame was changed, repeated or out of order');
    }
  }
}

function nonce(counter: bigint): Uint8Array {
  const bytes = new Uint8Array(12);
  new DataView(bytes.buffer).setBigUint64(4, counter);
  return bytes;
}
