// `npm start`: installs, builds, and runs the example shop under peertail.
import { installAndBuild, run } from './setup.mjs';

installAndBuild();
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
