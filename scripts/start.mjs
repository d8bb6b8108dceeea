// `npm start`: installs, builds, and runs the example shop under peertail.
import { build, install, run } from './setup.mjs';

install();
build();
// Ctrl-C reaches peertail by itself. Stay until it has seen the last entries out.
process.on('SIGINT', () => {});
run(process.execPath, [
  'dist/cli.js',
  '--name',
  'shop',
  ...process.argv.slice(2),
  '--',
  process.execPath,
  'examples/shop.mjs',
]);
