// Bundles the dashboard into dist/web: the page, its engine worker, and DuckDB.
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { browserOptions } from './browser-options.mjs';
import { licenceNotices } from './licences.mjs';

const OUT = 'dist/web';
const DUCKDB = 'node_modules/@duckdb/duckdb-wasm';
const CACHE = 'node_modules/.cache/peertail';

export async function buildDashboard() {
  mkdirSync(OUT, { recursive: true });
  const duckdbScript = duckdbFile('duckdb-browser-eh.worker.js', 'duckdb', 'js');
  const duckdb = await bundle('reader/web/db/duckdb-worker.ts', { DUCKDB_SCRIPT_URL: duckdbScript });
  const worker = await bundle('reader/web/engine/worker.ts', {
    DUCKDB_WORKER_URL: duckdb.script,
    DUCKDB_WASM_URL: duckdbFile('duckdb-eh.wasm', 'duckdb', 'wasm'),
  });
  const page = await bundle('reader/web/main.tsx', { ENGINE_WORKER_URL: worker.script });
  await build({
    ...browserOptions,
    entryPoints: ['reader/web/storage/offline.ts'],
    format: 'iife',
    outdir: OUT,
  });
  const head = [
    `<meta name="later" content="${[...worker.later, ...page.later, duckdb.script, duckdbScript].join(' ')}">`,
    `<link rel="stylesheet" href="${page.style}">`,
    `<script type="module" src="${page.script}"></script>`,
    ...page.imports.map((url) => `<link rel="modulepreload" href="${url}">`),
  ];
  const html = readFileSync('reader/web/index.html', 'utf8');
  writeFileSync(`${OUT}/index.html`, html.replace('</head>', `${head.join('\n')}\n</head>`));
  writeFileSync(`${OUT}/licences.txt`, licenceNotices([...worker.inputs, ...page.inputs]));
  copyFileSync('reader/web/icon.svg', `${OUT}/icon.svg`);
}

async function bundle(entry, urls) {
  const constants = Object.entries(urls).map(([name, url]) => [name, JSON.stringify(url)]);
  const { metafile, outputFiles } = await build({
    ...browserOptions,
    define: { ...browserOptions.define, ...Object.fromEntries(constants) },
    entryPoints: [entry],
    entryNames: '[name]-[hash]',
    outdir: OUT,
    splitting: true,
    // They are in licences.txt.
    legalComments: 'none',
    plugins: [oneFirstChunk(entry)],
    metafile: true,
    write: false,
  });
  const [script, { cssBundle, imports }] = Object.entries(metafile.outputs).find(
    ([, o]) => o.entryPoint === entry,
  );
  for (const { path, contents } of outputFiles) {
    // The entry's styles include those of all that loads later.
    if (path.endsWith('.css') && path !== resolve(cssBundle)) continue;
    writeFileSync(path, contents);
    writeFileSync(`${path}.gz`, gzipSync(contents, { level: 9 }));
  }
  return {
    script: assetUrl(script),
    inputs: Object.keys(metafile.inputs).filter((path) => !path.startsWith('later:')),
    later: Object.keys(metafile.outputs)
      .filter((path) => path !== script && path.endsWith('.js'))
      .map(assetUrl),
    style: cssBundle && assetUrl(cssBundle),
    imports: imports.filter(({ kind }) => kind === 'import-statement').map(({ path }) => assetUrl(path)),
  };
}

/**
 * esbuild cuts a chunk for each set of scripts that share code, and many small ones compress badly and load in turns.
 * If whatever loads on demand imports the entry too, all that the entry needs stays in one.
 */
function oneFirstChunk(entry) {
  return {
    name: 'one-first-chunk',
    setup(plugin) {
      plugin.onResolve({ filter: /./ }, async ({ kind, path, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        const found = await plugin.resolve(path, { kind: 'import-statement', resolveDir });
        return found.errors.length > 0 ? found : { path: relative('.', found.path), namespace: 'later' };
      });
      plugin.onLoad({ filter: /./, namespace: 'later' }, ({ path }) => ({
        contents: `import ${JSON.stringify(resolve(entry))}; export * from ${JSON.stringify(resolve(path))};`,
        resolveDir: '.',
      }));
    },
  };
}

/** Ships a file compressed only. Compressing takes seconds, so the result is kept between builds. */
function duckdbFile(file, stem, extension) {
  const source = `${DUCKDB}/dist/${file}`;
  const { version } = JSON.parse(readFileSync(`${DUCKDB}/package.json`, 'utf8'));
  const hash = createHash('sha256')
    .update(`${version} ${file} ${statSync(source).size}`)
    .digest('hex');
  const name = `${stem}-${hash.slice(0, 8).toUpperCase()}.${extension}`;
  const cached = `${CACHE}/${name}.gz`;
  if (!existsSync(cached)) {
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(`${cached}.${process.pid}`, gzipSync(readFileSync(source)));
    renameSync(`${cached}.${process.pid}`, cached);
  }
  copyFileSync(cached, `${OUT}/${name}.gz`);
  return assetUrl(name);
}

function assetUrl(path) {
  return `/assets/${basename(path)}`;
}
