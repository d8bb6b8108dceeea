// `npm run bench [NAME [ARG…]]`: runs one benchmark of tests/bench, or all of them, in a private network.
import { existsSync, readdirSync } from 'node:fs';
import { requireChromium } from './chromium.mjs';
import { isolation } from './isolation.mjs';
import { DELAY_TOOLS, requireTools } from './network-tools.mjs';
import { installAndBuild, root, run } from './setup.mjs';

// Installed only here, to be measured beside.
const PEERS = ['pino-pretty@13.2.0', 'frontail@4.9.2'];

process.chdir(root);
const all = readdirSync('tests/bench').flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const [name, ...args] = process.argv.slice(2);
if (name && !all.includes(name)) {
  console.error(`There is no benchmark "${name}". Choose from: ${all.join(', ')}.`);
  process.exit(1);
}
installAndBuild();
await requireChromium();
if (!existsSync('.cache/peers/node_modules/.bin/frontail')) {
  run('npm', ['install', '--prefix', '.cache/peers', '--no-save', '--ignore-scripts', ...PEERS]);
}
if (!name || name === 'latency-link') requireTools(DELAY_TOOLS);
if (!name || name === 'beside-lnav') requireTools({ lnav: 'lnav' });
const { build } = await import('esbuild');
const prefix = isolation();
for (const one of name ? [name] : all) {
  // Two folders deep, like its source, so that paths from import.meta.url hold.
  const outfile = `.cache/bench/${one}.mjs`;
  await build({
    entryPoints: [`tests/bench/${one}.bench.ts`],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
  });
  console.log(`\n## ${one}`);
  const [command, ...rest] = [...prefix, process.execPath, outfile, ...args];
  run(command, rest);
}
