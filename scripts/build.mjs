// Builds dist/: the command, the libraries and the dashboard. `--types` adds the declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { buildDashboard } from './build-dashboard.mjs';
import { buildLibraries } from './build-node.mjs';
import { buildPackages } from './build-packages.mjs';
import { root } from './setup.mjs';

process.chdir(root);
rmSync('dist', { recursive: true, force: true });
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
await Promise.all([buildLibraries(version), buildPackages(), buildDashboard()]);
chmodSync('dist/cli.js', 0o755);
if (process.argv.includes('--types')) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
}
