// What lines/ needs of its platform, for browsers. platform.node.ts says what each does.

const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const lenient = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

export function strictUtf8(bytes: Uint8Array): string | undefined {
  try {
    return strict.decode(bytes);
  } catch {
    return undefined;
  }
}

/** TextDecoder's "latin1" is Windows-1252, so each byte is widened to a UTF-16 unit instead. */
export function latin1(bytes: Uint8Array): string {
  return new TextDecoder('utf-16le').decode(Uint16Array.from(bytes));
}

export function latin1AsUtf8(text: string): string {
  return lenient.decode(Uint8Array.from(text, (character) => character.charCodeAt(0)));
}

export function utf8Length(text: string): number {
  return encoder.encode(text).length;
}

export function afterQuiet(delayMs: number, callback: () => void): () => void {
  const timer = setTimeout(callback, delayMs);
  return () => clearTimeout(timer);
}
