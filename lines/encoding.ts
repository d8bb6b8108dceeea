// Tells how bytes spell their text: UTF-8, UTF-16 or Windows-1252.
import { latin1, latin1AsUtf8, strictUtf8 } from '#lines-platform';

/** As TextDecoder names it. */
export type Encoding = string;

const SNIFFED_UNITS = 8;
export const SNIFFED_BYTES = 2 * SNIFFED_UNITS;

/** The characters 0x80 to 0x9f. Some Node releases decode this code page as Latin-1, which lacks them. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const SEQUENCE_OR_STRAY =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\x9f]/g;

/** From the first bytes of a stream, at least two. UTF-16 without a mark shows by its zero bytes. */
export function sniffEncoding(head: Uint8Array): Encoding {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const units = Math.min(SNIFFED_UNITS, head.length >> 1);
  const isText = (zeroAt: number): boolean =>
    Array.from({ length: units }).every(
      (_, unit) => head[2 * unit + zeroAt] === 0 && head[2 * unit + 1 - zeroAt] !== 0,
    );
  if (units === 0) return 'utf-8';
  if (isText(1)) return 'utf-16le';
  return isText(0) ? 'utf-16be' : 'utf-8';
}

/** UTF-8, with any byte that is not UTF-8 read as Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  return (
    strictUtf8(bytes) ??
    latin1(bytes).replace(SEQUENCE_OR_STRAY, (found) =>
      found.length > 1 ? latin1AsUtf8(found) : WINDOWS_1252.charAt(found.charCodeAt(0) - 0x80),
    )
  );
}
