// `npm test`: installs, builds, checks and tests. With arguments, runs only the test files that they name.
import { requireBun } from './bun.mjs';
import { requireChromium } from './chromium.mjs';
import { isolation } from './isolation.mjs';
import { buildRelease } from './release.mjs';
import { installAndBuild, requirePrograms, run } from './setup.mjs';

const only = process.argv.slice(2);
installAndBuild('--types');
// Here, since it may need the registry, which the tests cannot reach.
buildRelease();
await requireChromium();
requireBun();
requirePrograms('python3', 'openssl', 'curl', 'git', 'tmux', 'ruby', 'less');
if (only.length === 0) run('npm', ['run', 'check']);

const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run'];
const [command, ...args] = [...isolation(), ...vitest, ...only];
run(command, args);
// Installing needs the registry, so these isolate only what they have installed.
if (only.length === 0) run(vitest[0], [...vitest.slice(1), '--config', 'tests/package/vitest.config.ts']);
