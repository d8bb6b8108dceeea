// Reads and unpacks the body of an OTLP request, in bounded memory.
import type { Readable } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import { Malformed, TooLarge } from '../../../lines/otlp/messages.ts';
import { Refusal } from '../http/http.ts';
import { type Upload, Uploads } from '../http/uploads.ts';

export const MAX_REQUEST_BYTES = 64 * 1024 * 1024;

const uploads = new Uploads();
const tooLarge = (): Error => new TooLarge(`is over ${MAX_REQUEST_BYTES / 2 ** 20} MiB`);

/** The rest of a refused body is discarded, so that the sender sees the answer. */
export function readBytes(request: Readable, expected: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (expected > MAX_REQUEST_BYTES) throw tooLarge();
    let body = Buffer.alloc(0);
    let bytes = 0;
    const leave = (error?: Error): void => {
      request.off('data', take).off('end', leave).off('close', cutShort).resume();
      uploads.remove(upload);
      if (error) reject(error);
      else resolve(body.subarray(0, bytes));
      body = Buffer.alloc(0);
    };
    const cutShort = (): void => leave(new Malformed('was cut short'));
    const upload: Upload = {
      pause: () => request.pause(),
      resume: () => request.resume(),
      giveUp: () =>
        leave(new Refusal(503, 'Too many requests are unfinished: try again.', { 'retry-after': '1' })),
    };
    const take = (chunk: Buffer): void => {
      const needed = bytes + chunk.length;
      if (needed > MAX_REQUEST_BYTES) {
        leave(tooLarge());
        return;
      }
      if (needed > body.length)
        body = Buffer.concat([body], expected || Math.min(2 * needed, MAX_REQUEST_BYTES));
      bytes += chunk.copy(body, bytes);
      uploads.progress(upload, body.length, expected);
    };
    request.on('data', take).on('end', leave).on('close', cutShort);
    uploads.progress(upload, 0, expected);
  });
}

/** Synchronous, so that only one request at a time is held at its full size. */
export function unpacked(body: Buffer, encoding = 'identity'): Buffer {
  if (/^identity$/i.test(encoding)) return body;
  if (!/^gzip$/i.test(encoding))
    throw new Refusal(415, 'The request is compressed with something other than gzip.');
  try {
    return body.length > 0 ? gunzipSync(body, { maxOutputLength: MAX_REQUEST_BYTES }) : body;
  } catch (error) {
    const isLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw isLarge ? tooLarge() : new Malformed('is not valid gzip');
  }
}
