// Wraps DuckDB's own worker. The first message brings the program, so that DuckDB can start again after
// the server has gone.

/** Set by the build. */
declare const DUCKDB_SCRIPT_URL: string;
declare function importScripts(url: string): void;

addEventListener(
  'message',
  (event: MessageEvent<Blob>) => {
    event.stopImmediatePropagation();
    globalThis.fetch = async () =>
      new Response(event.data, { headers: { 'content-type': 'application/wasm' } });
  },
  { once: true },
);
importScripts(DUCKDB_SCRIPT_URL);
