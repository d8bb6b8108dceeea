// Makes one file of each package that is slow to load as many, and puts it where dist/ finds it first.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { licenceNotices } from './licences.mjs';

const PACKAGES = ['werift', 'ws', 'commander'];
// Their CommonJS parts require Node's modules.
const REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

export function buildPackages() {
  return Promise.all(PACKAGES.map(buildPackage));
}

async function buildPackage(name) {
  // Each keeps its name, by which stray-errors.node.ts knows werift in a stack trace.
  const folder = `dist/node_modules/${name}`;
  const { metafile } = await build({
    entryPoints: [name],
    outfile: `${folder}/index.js`,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // ws uses these where they happen to be installed.
    external: ['bufferutil', 'utf-8-validate'],
    banner: { js: REQUIRE },
    metafile: true,
  });
  writeFileSync(`${folder}/package.json`, JSON.stringify({ name, type: 'module', exports: './index.js' }));
  writeFileSync(`${folder}/licences.txt`, licenceNotices(Object.keys(metafile.inputs)));
}
