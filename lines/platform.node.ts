// What lines/ needs of its platform, on Node's own, which are faster than the portable ones.
import { isUtf8 } from 'node:buffer';

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Undefined unless all of it is UTF-8. A byte order mark stays. */
export function strictUtf8(bytes: Uint8Array): string | undefined {
  return isUtf8(bytes) ? asBuffer(bytes).toString() : undefined;
}

export function latin1(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}

/** Reads as UTF-8 the bytes for which `latin1` gave this text. */
export function latin1AsUtf8(text: string): string {
  return Buffer.from(text, 'latin1').toString();
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}

/** Calls back after a delay, without keeping the process alive. Gives a function that cancels it. */
export function afterQuiet(delayMs: number, callback: () => void): () => void {
  let lastLook: NodeJS.Immediate | undefined;
  // Timers run before reads, so on a busy machine the rest may be waiting unread. Look once more.
  const timer = setTimeout(() => {
    lastLook = setImmediate(callback);
  }, delayMs).unref();
  return () => {
    clearTimeout(timer);
    clearImmediate(lastLook);
  };
}
