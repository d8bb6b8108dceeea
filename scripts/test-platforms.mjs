// `npm run test:platforms [NAME…]`: the main job on other versions of Node, on Windows' Node and on 32-bit ARM.
import { requireChromium } from './chromium.mjs';
import { isolation } from './isolation.mjs';
import { installPlatform, PLATFORMS } from './platforms.mjs';
import { build, install, run } from './setup.mjs';

const all = Object.keys(PLATFORMS);
const names = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = names.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no platform "${unknown}". Choose from: ${all.join(', ')}.`);
  process.exit(1);
}
if (process.platform !== 'linux' || process.arch !== 'x64') {
  console.error('The platform tests need Linux on x86-64, from which they emulate the others.');
  process.exit(1);
}
install();
build();
await requireChromium();
for (const name of names) installPlatform(name);
const [command, ...args] = [...isolation(), process.execPath, 'node_modules/vitest/vitest.mjs', 'run'];
run(command, [
  ...args,
  '--config',
  'tests/platforms/vitest.config.ts',
  '--testNamePattern',
  `^on (${names.join('|')}) `,
]);
