// Bundles the command, its worker threads, its preload and the two library entries.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { browserOptions } from './browser-options.mjs';
import { licenceNotices } from './licences.mjs';

// Every start loads these, as many files of which little is used.
const INLINED = /^(valibot|@noble\/.*)$/;

export function buildLibraries(version) {
  return Promise.all([
    buildForNode(version),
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

async function buildForNode(version) {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  const installed = {
    ...manifest.dependencies,
    ...manifest.peerDependencies,
    ...manifest.optionalDependencies,
  };
  const options = {
    // Everything lands flat in dist/, so any chunk finds a worker or the dashboard beside itself.
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    external: Object.keys(installed).filter((name) => !INLINED.test(name)),
    define: { PEERTAIL_VERSION: JSON.stringify(version) },
    metafile: true,
  };
  const builds = await Promise.all([
    build({
      ...options,
      entryPoints: {
        cli: 'cli/main.ts',
        index: 'appender/library/index.ts',
        reader: 'reader/library/index.node.ts',
      },
    }),
    // Apart, since a thread shares no modules, and one file loads faster than the command's many chunks.
    build({ ...options, entryPoints: ['appender/publish/publisher-thread.ts'], chunkNames: 'thread-[hash]' }),
  ]);
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeFileSync('dist/licences.txt', licenceNotices(inputs));
}
