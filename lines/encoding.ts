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

/**
 * Western text has its accents among ASCII letters. Cyrillic, GBK and EUC-KR have runs of high bytes, and Shift JIS
 * and Big5 have pairs that start with what would be punctuation.
 */
const OTHER_CODE_PAGE =
  /(?![\x91-\x94\xa0\xab])[\x80-\xff]{3}|(?:[\x81-\x90\x98-\x9f\xa4-\xbf][\x40-\xff]){2}/;
const UTF8_RUN =
  /(?<![\x80-\xff])(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+(?![\x80-\xff])/g;
const MAX_EXAMINED_BYTES = 4096;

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

/** Whether a line that is not UTF-8 is unlikely to be Windows-1252 either. */
export function needsEncoding(line: Uint8Array): boolean {
  return OTHER_CODE_PAGE.test(latin1(line.subarray(0, MAX_EXAMINED_BYTES)).replace(UTF8_RUN, ' '));
}

/** No code page writes text with these bytes. */
export function isBinary(line: Uint8Array): boolean {
  return line.subarray(0, MAX_EXAMINED_BYTES).some((byte) => byte < 0x07 || (byte > 0x0f && byte < 0x1a));
}
