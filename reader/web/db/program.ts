// Downloads DuckDB's WebAssembly, once.

/** Set by the build. */
declare const DUCKDB_WASM_URL: string;

let program: Promise<Blob> | undefined;

export function duckdbProgram(): Promise<Blob> {
  program ??= fetch(DUCKDB_WASM_URL).then((response) => {
    if (!response.ok) throw new Error(`its download gave status ${response.status}`);
    return response.blob();
  });
  return program;
}
