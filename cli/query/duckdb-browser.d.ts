// The package has no types for this path, which is how Node gets the build that goes with the page's DuckDB.
declare module '@duckdb/duckdb-wasm/dist/duckdb-browser' {
  export * from '@duckdb/duckdb-wasm';
}
