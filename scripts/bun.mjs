// Fetches Bun for the tests that run under it, into .cache/.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './setup.mjs';

const VERSION = '1.5.0';

export function requireBun() {
  const folder = join(root, '.cache/bun');
  if (existsSync(join(folder, 'package/bin/bun'))) return;
  const name = `bun-${process.platform}-${process.arch === 'arm64' ? 'aarch64' : process.arch}`;
  const archive = `oven-${name}-${VERSION}.tgz`;
  mkdirSync(folder, { recursive: true });
  run('npm', ['pack', '--silent', `@oven/${name}@${VERSION}`], { cwd: folder });
  run('tar', ['-xzf', archive], { cwd: folder });
  rmSync(join(folder, archive));
}
