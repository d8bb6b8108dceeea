// Every line of a wrapped program arrives, and once.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { numbered, peertail, readJson, serve, sessionAt } from '../support/peertail.ts';
import { CLI, ROOT, Running, tempDir } from '../support/processes.ts';
import { onTerminal } from '../support/terminal.ts';
import { BUN, inShell, node, offlineFlags, watched, words } from '../support/wrapping.ts';

const COUNT = 40_000;
const LINES = numbered(1, COUNT);
const FLOOD = `for (let i = 1; i <= ${COUNT}; i++) console.log("line " + i);`;
/** In one write, which fills a pipe however fast that is read. */
const BURST = `console.log(Array.from({ length: ${COUNT} }, (_, i) => ("line " + i).padEnd(70)).join("\\n"));`;
const LIBRARY = join(ROOT, 'dist/index.js');

let origin: string;
let offline: string[];
beforeAll(async () => {
  ({ origin } = await serve());
  offline = await offlineFlags();
});

const numberedIn = (text: string) => text.match(/^line \d+/gm);

describe('a program that floods and then ends at once', () => {
  test.each([
    ['a crash', 'node p.cjs', 'throw 1', ''],
    ['process.exit', 'node p.cjs', 'process.exit(1)', ''],
    ['npm run', 'npm run --silent --no-update-notifier go', 'throw 1', ''],
    ['NODE_OPTIONS', 'node p.cjs', 'process.exit(globalThis.own)', 'NODE_OPTIONS="-r ./own.cjs"'],
    ['Bun', `${BUN} p.cjs`, 'throw 1', ''],
    ['Bun, through the stream', `${BUN} -r ./stream.cjs p.cjs`, 'throw 1', ''],
  ])('fills a file: %s', async (_, command, end, variables) => {
    const folder = tempDir();
    writeFileSync(join(folder, 'p.cjs'), BURST + end);
    writeFileSync(join(folder, 'stream.cjs'), 'console.log = (text) => process.stdout.write(text)');
    writeFileSync(join(folder, 'own.cjs'), 'globalThis.own = 1');
    writeFileSync(join(folder, 'package.json'), '{ "scripts": { "go": "node p.cjs" } }');
    const shell = inShell(`cd ${folder}; ${variables} peertail ${words(offline)} -- ${command} > out`);
    expect(await shell.exited).toBe(1);
    expect(numberedIn(readFileSync(join(folder, 'out'), 'utf8'))?.length).toBe(COUNT);
  });

  test('has every line on the terminal and at a reader', async () => {
    const { reader, wrapper } = watched(origin, node(`${FLOOD} throw new Error("boom")`), onTerminal);
    expect(await wrapper.exited).toBe(1);
    await reader.exited;
    expect(wrapper.screen.match(/line \d+/g)).toEqual(LINES);
    expect(reader.entries.filter(({ stream }) => stream === 'stdout').map(({ raw }) => raw)).toEqual(LINES);
    expect(reader.stdout).toContain('Error: boom');
  });

  test('shows an error after the line that led to it', async () => {
    const program = `let i = 0; const timer = setInterval(() => {
      fs.writeSync(1, "step " + ++i + "\\n"); fs.writeSync(2, "error " + i + "\\n");
      if (i === 200) clearInterval(timer) }, 5)`;
    const { wrapper } = watched(origin, node(program), onTerminal);
    await wrapper.exited;
    const shown = wrapper.screen.match(/(step|error) \d+/g);
    expect(shown).toHaveLength(400);
    const early = shown.filter(
      (line, at) => line.startsWith('error') && shown.indexOf(line.replace('error', 'step')) > at,
    );
    expect(early).toEqual([]);
  });
});

describe('the preload', () => {
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';

  test('is kept from a Node that may not read it', async () => {
    const wrapper = peertail([...offline, '--', process.execPath, permission, '-p', '1']);
    expect([await wrapper.exited, wrapper.stdout]).toEqual([0, '1\n']);
  });

  test('can be turned off', async () => {
    const env = { PEERTAIL_NO_PRELOAD: '1', NODE_OPTIONS: '--no-warnings' };
    const wrapper = peertail([...offline, '--', 'printenv', 'NODE_OPTIONS'], { env });
    expect([await wrapper.exited, wrapper.stdout]).toEqual([0, '--no-warnings\n']);
  });

  test("leaves the command's own pipes alone", async () => {
    const child = 'process.stdout.write("x".repeat(1e6)); console.error("not blocked"); process.exit()';
    const parent = `child_process.spawn(process.execPath, ['-e', '${child}'], { stdio: ['ignore', 'pipe', 'inherit'] });
      fs.readSync(0, Buffer.alloc(1))`;
    await peertail([...offline, ...node(parent)]).waitFor(/not blocked/);
  });
});

test('readers get the settled text of a program that redraws', async () => {
  const program = `const write = (text) => process.stdout.write(text);
    write('\\x1b[?25l');
    for (let step = 1; step <= 20; step++) {
      write('line ' + step + '\\n' + 'running '.repeat(20) + '\\ndone: ' + step + '\\n');
      write('\\r\\x1b[K\\r\\x1b[1A'.repeat(3) + '\\x1b[K');
    }
    write('line 21\\n'); process.stdin.resume()`;
  const { reader } = watched(origin, node(program), onTerminal);
  await reader.waitFor(/line 21/);
  expect(reader.messages).toEqual(numbered(1, 21));
});

describe('under another peertail', () => {
  const inner = (url: string) => `"${process.execPath}" "${CLI}" --url '${url}' --wait 60`;
  const library = (url: string) =>
    `node -e 'import("${LIBRARY}").then((library) => library.connect("${url}")).then(() => console.log("one"))'`;

  test.each([
    ['a command', (url: string) => `${inner(url)} -- echo one`],
    ['a pipe', (url: string) => `echo one | ${inner(url)}`],
    ['output that goes elsewhere', (url: string) => `${inner(url)} -- echo one > /dev/null`],
    ['the library', library],
  ])('%s is streamed once', async (_, script) => {
    const session = sessionAt(origin);
    const reader = readJson(session);
    const flags = ['--url', session.appenderUrl, '--wait', '60'];
    peertail([...flags, '--', 'sh', '-c', `${script(session.appenderUrl)}; echo two`]);
    await reader.exited;
    expect(reader.messages).toEqual(['one', 'two']);
  });

  test('another session gets its lines too', async () => {
    const { reader } = watched(origin, ['--', 'echo', 'one'], (args) =>
      peertail([...offline, '--', process.execPath, CLI, ...args]),
    );
    await reader.exited;
    expect(reader.messages).toEqual(['one']);
  });
});

describe('run by Bun', () => {
  test('the wrapper refuses by name', async () => {
    const wrapper = new Running(BUN, [CLI, ...offline, '--', 'echo', 'hi']);
    expect([await wrapper.exited, wrapper.stdout]).toEqual([1, '']);
    expect(wrapper.stderr).toContain('Bun cannot run the wrapper');
  });

  test.each([
    ['', 0, []],
    ['process.exit(3)', 3, []],
    ['setTimeout(() => { throw new Error("boom"); })', 1, [expect.stringContaining('boom')]],
  ])('connect() streams the console and both streams, ending with %j', async (end, status, last) => {
    const session = sessionAt(origin);
    const file = join(tempDir(), 'p.mjs');
    writeFileSync(
      file,
      `import { connect, createLogger } from '${LIBRARY}';
      await connect('${session.appenderUrl}', { wait: 60 });
      console.log('a %d', 1); console.error('b'); process.stdout.write('c\\n'); createLogger().info('d'); ${end}`,
    );
    const reader = readJson(session);
    expect(await new Running(BUN, [file]).exited).toBe(status);
    await reader.exited;
    expect(reader.messages).toEqual(['a 1', 'b', 'c', 'd', ...last]);
  });
});
