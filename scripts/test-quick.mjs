// `npm run test:quick [-- --watch] [FILE…]`: lint, types, and the tests that need no browser, ClickHouse or peer.
import { build, install, requirePrograms, run } from './setup.mjs';

const args = process.argv.slice(2);
install();
build();
requirePrograms('python3', 'openssl');
if (args.length === 0) run('npm', ['run', 'check']);
const mode = args.includes('--watch') ? [] : ['run'];
run(process.execPath, [
  'node_modules/vitest/vitest.mjs',
  ...mode,
  '--config',
  'tests/quick.config.ts',
  ...args,
]);
