// `npm run test:network [FILE…]`: NATs, faults and the deployment's configs, between network namespaces.
import { spawnSync } from 'node:child_process';
import { requireChromium } from './chromium.mjs';
import { NETWORK_TOOLS, requireTools } from './network-tools.mjs';
import { installAndBuild, run } from './setup.mjs';

// The runner itself has no network at all, so no test can reach past the namespaces that it makes.
// Its processes have a namespace too, so that none outlives a run that is interrupted.
const namespace = [
  process.getuid?.() === 0 ? '-np' : '-rnp',
  '--kill-child',
  '--mount-proc',
  'sh',
  '-c',
  '"$@"; exit',
  'sh',
];
if (spawnSync('unshare', [...namespace, 'true']).status !== 0) {
  console.error(
    'The network tests need Linux network namespaces, and none can be made here. ' +
      'Run them as root on Linux, or in a container with --privileged.',
  );
  process.exit(1);
}
installAndBuild();
requireTools(NETWORK_TOOLS);
await requireChromium();
const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run'];
run('unshare', [
  ...namespace,
  ...vitest,
  '--config',
  'tests/network/vitest.config.ts',
  ...process.argv.slice(2),
]);
