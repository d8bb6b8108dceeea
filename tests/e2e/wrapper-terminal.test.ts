import { beforeAll, describe, expect, test } from 'vitest';
import { numbered, peertail, readJson, serve, sessionAt } from '../support/peertail.ts';
import { onTerminal } from '../support/terminal.ts';
import { inShell, node, offlineFlags, watched, words } from '../support/wrapping.ts';

let origin: string;
let offline: string[];
beforeAll(async () => {
  ({ origin } = await serve());
  offline = await offlineFlags();
});

describe('on a terminal', () => {
  test.each([[[]], [['--tty']]])('with %j, who joined is said after a full-screen program', async (flags) => {
    const session = sessionAt(origin);
    const script = String.raw`printf '\033[?1049hmenu\n'; read key; printf '\033[?1049lback\n'; read key`;
    const terminal = onTerminal(['--url', session.appenderUrl, ...flags, '--', 'sh', '-c', script]);
    await terminal.waitFor(/menu/);
    await readJson(session, ['--name', 'Laptop']).waitFor(/"raw"/);
    terminal.pty.write('\r');
    await terminal.waitFor(/Laptop joined.*\r\n/);
    expect(terminal.screen).toMatch(/back\s+\S+ Laptop joined/);
  });

  test('colours stay, unless the user wants none, and never go into a pipe', async () => {
    const args = [...offline, ...node('console.log(1)')];
    const [coloured, plain, piped] = [onTerminal(args), onTerminal(args, { NO_COLOR: '1' }), peertail(args)];
    await Promise.all([coloured.exited, plain.exited, piped.exited]);
    expect([coloured.screen, plain.screen, piped.stdout]).toEqual(['\x1b[33m1\x1b[39m\r\n', '1\r\n', '1\n']);
  });

  test.each([
    [['python3', '-c', 'import sys\nfor line in sys.stdin: print(line.replace("a", "b"))']],
    [['sed', 's/a/b/']],
  ])('%j reads the keyboard and answers line by line', async (command) => {
    const terminal = onTerminal([...offline, '--', ...command]);
    terminal.pty.write('a1\r');
    await terminal.waitFor(/b1/);
    terminal.pty.write('\x04');
    expect(await terminal.exited).toBe(0);
  });

  test('peertail alone prints its help', async () => {
    const terminal = onTerminal([]);
    expect(await terminal.exited).toBe(0);
    expect(terminal.screen).toContain('Usage: peertail');
  });
});

describe('--tty', () => {
  test('gives a terminal of our size, which follows ours', async () => {
    const size =
      'const show = () => console.log("size", process.stdout.getWindowSize().join("x")); show(); process.stdout.on("resize", show); process.stdin.resume()';
    const terminal = onTerminal([...offline, '--tty', ...node(size)]);
    await terminal.waitFor(/size 100x30/);
    terminal.pty.resize(50, 20);
    await terminal.waitFor(/size 50x20/);
    terminal.pty.write('\x04');
    expect(await terminal.exited).toBe(0);
  });

  test('takes piped input to its end', async () => {
    const wrapper = peertail([...offline, '--tty', '--', 'wc', '-l']);
    wrapper.write(numbered(1, 20_000));
    wrapper.endInput();
    expect(await wrapper.exited).toBe(0);
    expect(wrapper.stdout).toMatch(/(?<!line )20000\r\n$/);
  });

  test('loses none of the last output, to readers or to a slow consumer', async () => {
    const slowly = (args) => inShell(`peertail ${words(args)} | (sleep 2; wc -l)`);
    const { reader, wrapper } = watched(origin, ['--tty', '--', 'seq', '-f', 'line %g', '9000'], slowly);
    await Promise.all([reader.exited, wrapper.exited]);
    expect(wrapper.stdout.trim()).toBe('9000');
    expect(reader.entries.map((entry) => entry.raw)).toEqual(numbered(1, 9000));
  });
});
