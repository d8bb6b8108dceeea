// What every browser bundle shares. simple-peer expects Node's `global` and `process`.
export const browserOptions = {
  bundle: true,
  minify: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2022',
  define: { global: 'globalThis' },
  inject: ['scripts/process-shim.mjs'],
  alias: { debug: './scripts/debug-shim.cjs', 'readable-stream': './scripts/stream-shim.cjs' },
};
