// The HTTP requests of our Ray client. None throws, and none waits long.
import http from 'node:http';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

// Counted in ticks, so that time in which the program blocked its own event loop is not held against the server.
const TICK_MS = 100;
const PATIENCE_TICKS = 30;
const EXIT_PATIENCE_MS = 2000;
const MAX_ANSWER_CHARS = 4096;
const HEADERS = { 'content-type': 'application/json', 'user-agent': 'peertail' };

// Agents of our own: the program's global ones may lead to a proxy.
const agents = new Map<string, http.Agent>();

export interface Answer {
  status: number;
  retryAfter?: string;
  body: string;
}

/** A POST if there is a body. Undefined where no answer came. `onWritten` is called once the body has left. */
export function request(url: string, body?: string, onWritten?: () => void): Promise<Answer | undefined> {
  return new Promise<Answer | undefined>((resolve) => {
    const { protocol } = new URL(url);
    const library: typeof http = protocol === 'https:' ? createRequire(import.meta.url)('node:https') : http;
    const agent = agents.get(protocol) ?? new library.Agent({ keepAlive: true });
    agents.set(protocol, agent);
    const outgoing = library.request(url, { method: body ? 'POST' : 'GET', headers: HEADERS, agent });
    let ticks = 0;
    const watch = setInterval(() => ++ticks > PATIENCE_TICKS && outgoing.destroy(), TICK_MS).unref();
    let answer: Answer | undefined;
    outgoing.on('response', (response) => {
      const begun = {
        status: response.statusCode ?? 0,
        retryAfter: response.headers['retry-after'],
        body: '',
      };
      answer = begun;
      response.setEncoding('utf8').on('error', () => {});
      response.on('data', (text: string) => {
        begun.body = (begun.body + text).slice(0, MAX_ANSWER_CHARS);
      });
    });
    outgoing.on('error', () => {});
    outgoing.on('close', () => {
      clearInterval(watch);
      // The server may have closed a kept connection just as we used it.
      const stale = !answer && outgoing.reusedSocket && ticks <= PATIENCE_TICKS;
      resolve(stale ? request(url, body, onWritten) : answer);
    });
    outgoing.end(body, onWritten);
  }).catch(() => undefined);
}

// `progress` holds how many bodies were taken, and whether the thread is done.
const POSTING_THREAD = `
import('node:worker_threads').then(async ({ workerData: { url, bodies, headers, progress } }) => {
  const { request } = await import(url.startsWith('https:') ? 'node:https' : 'node:http');
  const post = (body) => new Promise((resolve) => {
    request(url, { method: 'POST', headers }, (response) => {
      response.resume().on('close', () => resolve(response.statusCode < 300));
    }).on('error', () => resolve(false)).end(body);
  });
  try {
    while (progress[0] < bodies.length && (await post(bodies[progress[0]]))) Atomics.add(progress, 0, 1);
  } finally {
    Atomics.store(progress, 1, 1);
    Atomics.notify(progress, 1);
  }
});`;

/** For an `exit` handler, where nothing can be awaited. Goes on while the server answers. Gives how many it took. */
export function postBlocking(url: string, bodies: string[]): number {
  if (bodies.length === 0) return 0;
  const progress = new Int32Array(new SharedArrayBuffer(8));
  try {
    const workerData = { url, bodies, headers: HEADERS, progress };
    new Worker(POSTING_THREAD, { eval: true, workerData, execArgv: [], env: {} })
      .on('error', () => {})
      .unref();
  } catch {
    return 0;
  }
  for (let before = -1; before < Atomics.load(progress, 0) && Atomics.load(progress, 1) === 0; ) {
    before = Atomics.load(progress, 0);
    Atomics.wait(progress, 1, 0, EXIT_PATIENCE_MS);
  }
  return Atomics.load(progress, 0);
}
