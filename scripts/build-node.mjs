// Bundles the command, its worker threads, its preload and the two library entries.
import { build } from 'esbuild';
import { browserOptions } from './browser-options.mjs';

export function buildLibraries(version) {
  return Promise.all([
    build({
      // Everything lands flat in dist/, so any chunk finds a worker or the dashboard beside itself.
      entryPoints: {
        cli: 'cli/main.ts',
        index: 'appender/library/index.ts',
        'publisher-thread': 'appender/publish/publisher-thread.ts',
      },
      outdir: 'dist',
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.19',
      packages: 'external',
      define: { PEERTAIL_VERSION: JSON.stringify(version) },
    }),
    // For whichever Node the wrapped command runs.
    build({
      entryPoints: ['appender/inputs/command/preload.ts'],
      outfile: 'dist/preload.cjs',
      bundle: true,
      platform: 'node',
      target: 'node10.5',
    }),
    build({ ...browserOptions, entryPoints: { browser: 'appender/library/browser.ts' }, outdir: 'dist' }),
  ]);
}
