// Runs the page's DuckDB in a thread, by giving its script what it expects of a browser's worker.
import { readdirSync, readFileSync } from 'node:fs';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';

/** Imported on demand, this file is built as one of its own, which a thread can start from. */
export const THREAD = { url: new URL(import.meta.url), workerData: 'duckdb' };

function asset(extension: string): Uint8Array<ArrayBuffer> {
  const folder = new URL('web/', import.meta.url);
  const name = readdirSync(folder).find((file) => new RegExp(`^duckdb-\\w+\\.${extension}\\.gz$`).test(file));
  if (!name) throw new Error('its files are missing from this installation');
  return gunzipSync(readFileSync(new URL(name, folder)), { chunkSize: 1024 * 1024 });
}

function serve(port: MessagePort): void {
  // It prints every SQL error, which would spoil the output.
  for (const name of ['log', 'info', 'warn', 'error'] as const) console[name] = () => {};
  Object.assign(globalThis, {
    self: globalThis,
    postMessage: port.postMessage.bind(port),
    fetch: async () => new Response(asset('wasm'), { headers: { 'content-type': 'application/wasm' } }),
  });
  // Where it sees `process`, it takes itself for the build for Node.
  new Function('process', new TextDecoder().decode(asset('js')))();
  port.on('message', (data) => self.onmessage?.({ data } as MessageEvent));
}

if (parentPort && workerData === THREAD.workerData) serve(parentPort);
