// Orders what a command wrote to its two outputs at almost the same moment, on its way to one screen.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: escape sequences are its subject

/** Going up, or else erasing the line, with the moves and erasures that follow. */
const ERASURES = [
  /\x1b\[\d*[AF](?:\r|\x1b\[[\d;?]*[A-Za-ln-z])*/g,
  /(?:\x1b\[2K|(?:\r|\x1b\[\d*[DG])\x1b\[0?[KJ])(?:\r|\x1b\[[\d;?]*[A-Za-ln-z])*/g,
];

/** A full terminal cuts a write anywhere. Less than this is no flood, and its unfinished line is meant. */
const FLOOD_BYTES = 1024;
const LINE_FEED = 0x0a;

export type Piece<Source> = [Source, Buffer];

/**
 * The true order is lost. But a program such as jest erases its status on one output, prints on the other and
 * draws the status again, and what came after that would be erased with it. So it goes where the status is erased.
 */
export class Interleaver<Source> {
  /** The one whose output so far ends with an erasure. */
  private erased: Source | undefined;
  /** The one whose line the screen ends in the middle of. */
  private unfinished: Source | undefined;

  order(first: Piece<Source>, second: Piece<Source>): Piece<Source>[] {
    const pieces = this.arrange(first, second).filter(([, bytes]) => bytes.length > 0);
    for (const [source, bytes] of pieces) {
      if (ERASURES.some((erasure) => endOfLast(erasure, bytes) === bytes.length)) this.erased = source;
      else if (this.erased === source) this.erased = undefined;
      this.unfinished = bytes.at(-1) === LINE_FEED ? undefined : source;
    }
    return pieces;
  }

  private arrange(first: Piece<Source>, second: Piece<Source>): Piece<Source>[] {
    for (const erasure of ERASURES) {
      for (const piece of [first, second]) {
        const [source, bytes] = piece;
        const end = endOfLast(erasure, bytes);
        if (end !== undefined)
          return [
            [source, bytes.subarray(0, end)],
            piece === first ? second : first,
            [source, bytes.subarray(end)],
          ];
      }
    }
    if (this.erased === first[0]) return [second, first];
    if (this.erased === second[0]) return [first, second];
    return this.unfinished === second[0] ? betweenLines(second, first) : betweenLines(first, second);
  }
}

function betweenLines<Source>([source, bytes]: Piece<Source>, other: Piece<Source>): Piece<Source>[] {
  const inFlood = bytes.length + other[1].length >= FLOOD_BYTES;
  const end = (inFlood && bytes.lastIndexOf(LINE_FEED) + 1) || bytes.length;
  return [[source, bytes.subarray(0, end)], other, [source, bytes.subarray(end)]];
}

function endOfLast(pattern: RegExp, bytes: Buffer): number | undefined {
  const last = bytes.includes(0x1b) ? [...bytes.toString('latin1').matchAll(pattern)].at(-1) : undefined;
  return last && last.index + last[0].length;
}
