// Installs need the registry, so these run outside the private network, and put what they installed inside one.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { isolation } from '../../scripts/isolation.mjs';
import { sessionAt } from '../support/peertail.ts';
import { freePort, ROOT, Running, tempDir } from '../support/processes.ts';

const sh = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
let clone = '';

beforeAll(() => {
  // The working tree as a repository of its own, so that uncommitted changes count too.
  clone = tempDir();
  for (const file of sh(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard')
    .trim()
    .split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(clone, file));
  }
  sh(clone, 'git', 'init');
  sh(clone, 'git', 'add', '.');
  sh(
    clone,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.test',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-m',
    'All',
  );
});

async function expectMainJob(cwd: string, shown: string, command: string[]) {
  const [program, ...args] = [
    ...isolation(),
    process.execPath,
    join(ROOT, 'tests/package/main-job.mjs'),
    shown,
    ...command,
  ];
  const job = new Running(program, args, {
    cwd,
    env: { XDG_STATE_HOME: tempDir(), PEERTAIL_PORT: String(await freePort()) },
  });
  expect([await job.exited, job.stderr, job.stdout]).toEqual([0, '', 'rows: true\n']);
}

async function expectInstallWorks(spec: string) {
  const project = tempDir();
  writeFileSync(join(project, 'package.json'), '{"type":"module"}');
  sh(project, 'npm', 'install', '--prefer-offline', spec);
  const megabytes = Number.parseInt(sh(project, 'du', '-sk', 'node_modules'), 10) / 1000;
  console.log(`Installed: ${megabytes.toFixed(1)} MB`);
  expect(megabytes).toBeLessThan(60);
  await expectMainJob(project, 'hello', [
    'node_modules/.bin/peertail',
    '--wait',
    '120',
    '--',
    'echo',
    'hello',
  ]);

  writeFileSync(
    join(project, 'use.ts'),
    "import { createLogger } from 'peertail';\ncreateLogger().info('typed');\n",
  );
  const options = [
    '--strict',
    '--module',
    'nodenext',
    '--types',
    'node',
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
  ];
  sh(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...options, 'use.ts');
  expect(JSON.parse(sh(project, process.execPath, 'use.js'))).toMatchObject({
    level: 'info',
    message: 'typed',
  });
}

test('a git URL installs, and does the main job', () => expectInstallWorks(`git+file://${clone}`));

test('in a fresh clone, `npm start` installs, builds and shows the shop; its tarball does the main job', async () => {
  // `npm start` finds no network in the namespace, so what it runs first runs out here.
  sh(clone, process.execPath, 'scripts/start.mjs', '--version');
  expect(existsSync(join(clone, 'node_modules/chdb'))).toBe(false);
  await expectMainJob(clone, 'Shop is open', ['npm', 'start']);

  const folder = tempDir();
  sh(clone, 'npm', 'pack', '--pack-destination', folder);
  await expectInstallWorks(join(folder, readdirSync(folder)[0]));
});

test('`npm ci` builds and type-checks without chdb, and the advice for adding it works from any folder', () => {
  sh(clone, 'npm', 'ci', '--prefer-offline');
  sh(clone, process.execPath, 'node_modules/typescript/bin/tsc');

  const elsewhere = tempDir();
  const { readerUrl } = sessionAt('http://127.0.0.1:1');
  const cli = join(clone, 'dist/cli.js');
  const [program, ...args] = [
    ...isolation(),
    process.execPath,
    cli,
    'archive',
    readerUrl,
    '--data',
    elsewhere,
  ];
  const { status, stderr } = spawnSync(program, args, { encoding: 'utf8', timeout: 60_000 });
  const [, advice] = /not installed.*add it with: (npm install .*)/.exec(stderr) ?? [];
  expect([status, advice]).toEqual([1, expect.stringContaining('chdb@')]);

  sh(elsewhere, 'sh', '-c', advice);
  expect(
    sh(elsewhere, process.execPath, cli, 'archive', 'query', '--data', elsewhere, 'SELECT 6 * 7'),
  ).toContain('42');
  expect(sh(clone, 'git', 'status', '--porcelain')).toBe('');
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
