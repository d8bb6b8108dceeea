// `npm test`: installs, builds, checks and tests. With arguments, runs only the test files that they name.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { requireBun } from './bun.mjs';
import { requireChromium } from './chromium.mjs';
import { isolation } from './isolation.mjs';
import { buildRelease } from './release.mjs';
import { installAndBuild, requirePrograms, root, run } from './setup.mjs';

const only = process.argv.slice(2);
installAndBuild('--types');
// Here, since it may need the registry, which the tests cannot reach.
buildRelease();
await requireChromium();
requireBun();
requirePrograms('python3', 'openssl', 'curl', 'git', 'tmux', 'ruby', 'less');
if (only.length === 0) run('npm', ['run', 'check']);

const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run'];
// Installing needs the registry, so these isolate only what they have installed. They wait for it beside the rest.
const packaging =
  only.length === 0 ? start([...vitest, '--config', 'tests/package/vitest.config.ts'], 'pipe') : undefined;
const tests = await start([...isolation(), ...vitest, ...only], 'inherit');
const packaged = await packaging;
if (packaged) process.stdout.write(packaged.output);
process.exitCode = tests.failed || packaged?.failed ? 1 : 0;

async function start([command, ...args], output) {
  const child = spawn(command, args, { cwd: root, stdio: ['ignore', output, output] });
  const chunks = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => chunks.push(chunk));
  const [status] = await once(child, 'close');
  return { failed: status !== 0, output: Buffer.concat(chunks) };
}
