// Lets the npm scripts work in a fresh clone. Uses nothing that needs installing.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
const INSTALL = ['install', '--no-save', '--ignore-scripts', '--include=dev'];

/** Runs a step in the project's folder, and ends this process if it fails. */
export function run(command, args, options = {}) {
  const shell = process.platform === 'win32' && ['npm', 'npx'].includes(command);
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', shell, ...options });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Everything that tests and benchmarks need from npm, and a fresh dist/. */
export function installAndBuild(...buildFlags) {
  install();
  installChdb();
  build(...buildFlags);
}

export function install() {
  // Not `npm ci`, which would throw away what is there, chdb included.
  if (!isInstalled()) run('npm', INSTALL);
}

export function build(...flags) {
  run(process.execPath, ['scripts/build.mjs', ...flags]);
}

/** It is larger than all the rest, so it is not in the lock file. */
function installChdb() {
  const wanted = readJson('package.json').peerDependencies.chdb;
  if (readJson('node_modules/chdb/package.json')?.version === wanted) return;
  // npm installs our own optional peer only if it is asked for as another kind of dependency.
  run('npm', [...INSTALL, '--save-dev', `chdb@${wanted}`]);
}

function isInstalled() {
  const installed = readJson('node_modules/.package-lock.json')?.packages ?? {};
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
  );
}

function readJson(file) {
  const path = join(root, file);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const extensions =
    process.platform === 'win32' ? (process.env.PATHEXT || '.COM;.EXE;.BAT;.CMD').split(';') : [''];
  return names
    .flatMap((name) =>
      folders.flatMap((folder) => extensions.map((extension) => join(folder, name + extension))),
    )
    .find(existsSync);
}

/** Installs those that are missing where it can, and otherwise ends the process. Each is its package's name too. */
export function requirePrograms(...programs) {
  const missing = programs.filter((program) => !findProgram(program));
  if (missing.length === 0 || aptInstall(missing)) return;
  console.error(`The tests need ${missing.join(', ')} on PATH.`);
  process.exit(1);
}

/** Installs Debian packages where this user may. Returns whether it did. */
export function aptInstall(packages) {
  if (!findProgram('apt-get')) return false;
  const asRoot = process.getuid() === 0 ? [] : ['sudo', '-n'];
  const apt = (...args) => {
    const [command, ...rest] = [
      ...asRoot,
      'env',
      'DEBIAN_FRONTEND=noninteractive',
      'apt-get',
      '-qq',
      ...args,
    ];
    return spawnSync(command, rest, { stdio: 'inherit' }).status === 0;
  };
  return apt('update') && apt('install', '-y', '--no-install-recommends', ...packages);
}
