// What only Windows needs: batch files, wildcards, its console, and programs found by their extension.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { spawn } from '@lydell/node-pty';
import { beforeAll, describe, expect, test } from 'vitest';
import { nodeOf, WINE_ENV } from '../../scripts/platforms.mjs';
import { readJson, startSession } from '../support/peertail.ts';
import { CLI, freePort, ROOT, tempDir } from '../support/processes.ts';
import { nodeOn, pathOn, peertailOn, startWine } from './platform.ts';

function folderWith(files: Record<string, string>) {
  const folder = tempDir();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

describe('on windows', () => {
  beforeAll(startWine);

  test('a batch file runs by its bare name, and Python is told to write UTF-8', async () => {
    const session = await startSession();
    const tools = folderWith({ 'greet.cmd': '@echo %PYTHONIOENCODING%\r\n@exit 5\r\n' });
    const run = peertailOn('windows', ['--url', session.appenderUrl, '--wait', '300', '--', 'greet'], {
      env: { WINEPATH: pathOn('windows', tools) },
    });
    const reader = readJson(session);
    expect([await run.exited, await reader.exited]).toEqual([5, 0]);
    expect(reader.messages).toEqual([expect.stringMatching(/^utf-8/)]);
  });

  test('`follow` expands wildcards, and names one that matches nothing', async () => {
    const session = await startSession();
    const cwd = folderWith({ 'a.log': 'one\r\n', 'B.LOG': 'two\r\n', 'c.txt': 'not this\r\n' });
    const follow = (pattern: string) =>
      peertailOn('windows', ['follow', '--url', session.appenderUrl, '--from-start', pattern], { cwd });
    const refused = follow('*.csv');
    expect([await refused.exited, refused.stderr()]).toEqual([
      1,
      expect.stringContaining('No file matches *.csv'),
    ]);

    await follow(pathOn('windows', join(cwd, '*.log'))).waitFor(/Following 2 files/);
    const reader = readJson(session, []);
    await expect.poll(() => reader.messages.sort()).toEqual(['one', 'two']);
  });

  test('a prompt takes its key from the console', async () => {
    const [wine, node] = nodeOf('windows');
    const args = [node, pathOn('windows', CLI), '--', 'cmd', '/c', 'echo unread& exit 4'];
    const own = { PEERTAIL_PORT: String(await freePort()), XDG_STATE_HOME: pathOn('windows', tempDir()) };
    const terminal = spawn(wine, args, { cols: 200, env: { PATH: process.env.PATH, ...WINE_ENV, ...own } });
    let screen = '';
    terminal.onData((text) => {
      screen += text;
    });
    const exited = new Promise((resolve) => terminal.onExit(({ exitCode }) => resolve(exitCode)));
    // Wine's console may draw a space by moving the cursor.
    await expect.poll(() => stripVTControlCharacters(screen)).toMatch(/press ?Enter/);
    terminal.write('\r');
    expect(await exited).toBe(4);
  });

  test('the set-up scripts find a program by its extension', async () => {
    const tools = pathOn('windows', folderWith({ greet: 'for a POSIX shell', 'greet.cmd': '' }));
    const script = "import('./scripts/setup.mjs').then((setup) => console.log(setup.findProgram('greet')))";
    const run = nodeOn('windows', ['-e', script], { cwd: ROOT, env: { WINEPATH: tools } });
    await run.exited;
    expect(run.stdout().toLowerCase()).toBe(`${tools}\\greet.cmd\n`.toLowerCase());
  });
});
