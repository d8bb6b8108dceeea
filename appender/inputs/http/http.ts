// Reads and answers the posts that carry dumps, from any program or web page.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { decodeText } from '../../../lines/encoding.ts';
import { type Upload, Uploads } from './uploads.ts';

export const MAX_BODY_BYTES = 16 * 1024 * 1024;

const ANY_ORIGIN = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'retry-after' };
const NOTHING = Buffer.alloc(0);
const GIVEN_UP: Record<'stalled' | 'crowded', [status: number, message: string]> = {
  stalled: [408, 'The body stopped arriving while other posts waited: send it in one go.'],
  crowded: [503, 'Too many posts are unfinished: send fewer at a time.'],
};
/** One for all the ports of a process, as they share its memory. */
const uploads = new Uploads();

/** A request that we do not take. The message names the cause, and goes to the sender. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

/** Rejects with a Refusal. The rest of an oversize body is discarded, so that the sender sees the answer. */
export function readBody(request: IncomingMessage, maxBytes = MAX_BODY_BYTES): Promise<string> {
  return new Promise((resolve, reject) => {
    const tooLarge = (): Refusal =>
      new Refusal(413, `The body is over ${maxBytes.toLocaleString('en-US')} bytes: send less at a time.`);
    const expected = Number(request.headers['content-length'] ?? 0);
    if (expected > maxBytes) throw tooLarge();
    if ((request.headers['content-encoding'] ?? 'identity') !== 'identity')
      throw new Refusal(415, 'The body is compressed: send it without a Content-Encoding.');
    // One buffer, since a list of tiny chunks would cost far more than their bytes.
    let body = NOTHING;
    let bytes = 0;
    const leave = (): void => {
      request.off('data', take).off('end', finish).resume();
      uploads.remove(upload);
      body = NOTHING;
    };
    const refuse = (refusal: Refusal): void => {
      leave();
      reject(refusal);
    };
    const upload: Upload = {
      pause: () => request.pause(),
      resume: () => request.resume(),
      giveUp: (why) => refuse(new Refusal(...GIVEN_UP[why], { connection: 'close' })),
    };
    const take = (chunk: Buffer): void => {
      const needed = bytes + chunk.length;
      if (needed > maxBytes) {
        refuse(tooLarge());
        return;
      }
      if (needed > body.length) {
        const grown = Buffer.allocUnsafe(expected || Math.min(2 * needed, maxBytes));
        body.copy(grown, 0, 0, bytes);
        body = grown;
      }
      bytes += chunk.copy(body, bytes);
      uploads.progress(upload, body.length, expected);
    };
    const finish = (): void => {
      resolve(decodeText(body.subarray(0, bytes)).replace(/^\ufeff/, ''));
      leave();
    };
    request.on('data', take).on('end', finish);
    request.on('error', () => refuse(new Refusal(400, 'The body was cut short.')));
    uploads.progress(upload, 0, expected);
  });
}

/** Answers with what `handle` gives, as JSON, or with the Refusal that it throws. Also answers a preflight. */
export async function respond(
  request: IncomingMessage,
  response: ServerResponse,
  handle: () => unknown,
): Promise<void> {
  if (request.method === 'OPTIONS') return allowPosts(request, response);
  try {
    answer(response, 200, (await handle()) ?? { ok: true });
  } catch (error) {
    const refusal = error instanceof Refusal ? error : new Refusal(500, 'The dump could not be taken.');
    answer(response, refusal.status, { error: refusal.message }, refusal.headers);
  }
}

function answer(response: ServerResponse, status: number, body: unknown, headers = {}): void {
  const json = `${JSON.stringify(body)}\n`;
  response.writeHead(status, {
    ...ANY_ORIGIN,
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(json),
    'cache-control': 'no-store',
    ...headers,
  });
  response.end(json);
}

function allowPosts(request: IncomingMessage, response: ServerResponse): void {
  response.writeHead(204, {
    ...ANY_ORIGIN,
    'access-control-allow-methods': 'GET, POST, OPTIONS',
    'access-control-allow-headers': request.headers['access-control-request-headers'] ?? 'content-type',
    // Chromium asks this before a public page may reach a local port.
    'access-control-allow-private-network': 'true',
    'access-control-max-age': '7200',
  });
  response.end();
}
