// Builds the last release from this repository's history, once, for tests to run beside today's code.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { root, run } from './setup.mjs';

const COMMIT = 'f9e8e26b50c4bd0a1e61cf22dd93fd72e28efa18';
const NAME = COMMIT.slice(0, 7);

/** Gives the folder of the built release. Needs the registry only if today's dependencies differ from its own. */
export function buildRelease() {
  if (spawnSync('git', ['cat-file', '-e', `${COMMIT}^{commit}`], { cwd: root }).status !== 0) {
    throw new Error(
      `The compatibility tests build release ${NAME}, which is not in this copy's git history. ` +
        'In a shallow clone, run "git fetch --unshallow".',
    );
  }
  const sharesInstall = hasItsDependencies();
  const folder = join(root, '.cache', `release-${NAME}${sharesInstall ? '' : '-installed'}`);
  if (existsSync(folder)) return folder;

  // Built aside and then renamed, so that neither a second builder nor an interrupt leaves half of one.
  mkdirSync(join(root, '.cache'), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    git('archive', '--output', join(draft, 'source.tar'), COMMIT);
    execFileSync('tar', ['-xf', 'source.tar'], { cwd: draft });
    if (sharesInstall) symlinkSync('../../node_modules', join(draft, 'node_modules'), 'junction');
    else run('npm', ['install', '--no-save', '--ignore-scripts', '--include=dev'], { cwd: draft });
    execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: draft });
    // Only what its package holds stays, so that no tool takes its sources or settings for today's.
    for (const name of readdirSync(draft))
      if (!['dist', 'node_modules', 'package.json'].includes(name))
        rmSync(join(draft, name), { recursive: true });
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

function hasItsDependencies() {
  const { packages } = JSON.parse(git('show', `${COMMIT}:package-lock.json`));
  const { dependencies, devDependencies } = packages[''];
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const file = join(root, 'node_modules', name, 'package.json');
    const { version } = packages[`node_modules/${name}`];
    return existsSync(file) && JSON.parse(readFileSync(file, 'utf8')).version === version;
  });
}

function git(...args) {
  return execFileSync('git', args, { cwd: root, encoding: 'utf8' });
}
