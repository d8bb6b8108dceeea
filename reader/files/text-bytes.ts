// The bytes of a log file's text: unzipped if need be, and refused if they are no text.
import { concatBytes } from '@noble/hashes/utils.js';
import { sniffEncoding } from '../../lines/encoding.ts';
import { UsageError } from '../../protocol/errors.ts';

type Chunks = AsyncIterable<Uint8Array>;

const HEAD_BYTES = 4096;
const GZIP = '\x1f\x8b';
const KNOWN_STARTS: [start: string, what: string][] = [
  ['PK\x03\x04', 'a zip archive; unpack it first'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd; unpack it first'],
  ['\xfd7zXZ', 'compressed with xz; unpack it first'],
  ['BZh91AY', 'compressed with bzip2; unpack it first'],
  ['LPKSHHRH', "a systemd journal; write it out with journalctl's --file and -o json"],
  ['%PDF-', 'a PDF document'],
  ['\x89PNG', 'a picture'],
  ['\xff\xd8\xff', 'a picture'],
];
/** A run of zeros counts once: a log that was truncated while it was written starts with one. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it counts
const CONTROLS = /\0+|[\x01-\x06\x0e-\x1a\x1c-\x1f]/g;
const MAX_CONTROL_SHARE = 0.05;

/** Throws a UsageError for a file that is no log. An encoding that is given is taken on trust. */
export async function textBytes(chunks: Chunks, name: string, encoding?: string): Promise<Chunks> {
  let { head, all } = await peek(chunks);
  if (spelt(head).startsWith(GZIP)) ({ head, all } = await peek(gunzip(all)));
  const text = spelt(head);
  const known = text.startsWith('ustar', 257)
    ? 'a tar archive; unpack it first'
    : KNOWN_STARTS.find(([start]) => text.startsWith(start))?.[1];
  const isBinary =
    !encoding &&
    sniffEncoding(head) === 'utf-8' &&
    (text.match(CONTROLS)?.length ?? 0) > Math.max(1, text.replace(/\0+/g, '0').length * MAX_CONTROL_SHARE);
  if (known || isBinary)
    throw new UsageError(`${name} is not a log file: it is ${known ?? 'not text, plain or gzipped'}.`);
  return all;
}

function spelt(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

/** A failure comes where it would have, after the bytes that came before it. */
async function peek(chunks: Chunks): Promise<{ head: Uint8Array; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Uint8Array = new Uint8Array();
  let next = iterator.next();
  while (start.length < HEAD_BYTES) {
    const result = await next.catch(() => undefined);
    if (!result || result.done) break;
    start = concatBytes(start, result.value);
    next = iterator.next();
    next.catch(() => {});
  }
  async function* all(): Chunks {
    try {
      yield start;
      for (let result = await next; !result.done; result = await iterator.next()) yield result.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { head: start.subarray(0, HEAD_BYTES), all: all() };
}

async function* gunzip(chunks: Chunks): Chunks {
  const { readable, writable } = new DecompressionStream('gzip');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const write = async (): Promise<void> => {
    for await (const chunk of chunks) await writer.write(chunk as Uint8Array<ArrayBuffer>);
    await writer.close();
  };
  // The reader hears of any failure.
  write().catch((error: unknown) => writer.abort(error).catch(() => {}));
  try {
    for (let result = await reader.read(); !result.done; result = await reader.read()) yield result.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}
