// Reads a compressed file, which does not grow, once from start to end.
import type { FileHandle } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { type FollowOptions, lineReaderFor } from './options.ts';

const MAGIC = Buffer.from([0x1f, 0x8b]);
const CHUNK_BYTES = 256 * 1024;

export async function isGzip(file: FileHandle): Promise<boolean> {
  const { buffer } = await file.read(Buffer.alloc(MAGIC.length), 0, MAGIC.length, 0);
  return buffer.equals(MAGIC);
}

/** Closes `file`. Rejects if it is damaged, having sent what came before the damage. */
export async function readGzip(file: FileHandle, name: string, options: FollowOptions): Promise<void> {
  const { sink, stop } = options;
  const lineReader = lineReaderFor(name, options);
  const text = createGunzip({ chunkSize: CHUNK_BYTES });
  try {
    // Unlike iteration, events deliver what was inflated before an error.
    await new Promise<void>((resolve, reject) => {
      text.on('data', (chunk: Buffer) => {
        lineReader.feed(chunk);
        if (stop.aborted) text.destroy();
        text.pause();
        void sink.room().then(() => text.resume());
      });
      text.on('error', (error) => {
        for (let rest = text.read(); rest; rest = text.read());
        if (!stop.aborted) reject(error);
      });
      text.on('close', resolve);
      // Its callback can come, and its listeners go, before zlib finds that the file was cut short.
      pipeline(file.createReadStream({ start: 0 }), text, () => {});
    });
  } finally {
    lineReader.end();
  }
}
