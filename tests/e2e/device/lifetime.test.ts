import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawn } from '@lydell/node-pty';
import { beforeAll, expect, test } from 'vitest';
import { deskDisplay, openDisplay } from '../../support/display.ts';
import { peertail, serve, sessionAt } from '../../support/peertail.ts';
import { CLI, onCleanup, tempDir } from '../../support/processes.ts';

let session: ReturnType<typeof sessionAt>;
beforeAll(async () => {
  session = sessionAt((await serve()).origin);
});

async function expectRestored({ emulator, terminal }: ReturnType<typeof openDisplay>) {
  await expect.poll(() => emulator.buffer.active.type).toBe('normal');
  expect(emulator.modes.wraparoundMode).toBe(true);
  expect(terminal.screen.lastIndexOf('\x1b[?25h')).toBeGreaterThan(terminal.screen.lastIndexOf('\x1b[?25l'));
}

test.each(['q', '\x03', 'SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'])(
  '%j restores the terminal',
  async (how) => {
    const display = openDisplay([session.link]);
    await display.shows(' connected');
    expect(display.emulator.buffer.active.type).toBe('alternate');
    if (how.startsWith('SIG')) display.terminal.pty.kill(how);
    else display.type(how);
    expect(await display.terminal.exited).toBe(0);
    await expectRestored(display);
  },
);

test('it ends, with the LED off, when its terminal goes away', async () => {
  const display = deskDisplay(session.link);
  await display.shows(' connected');
  display.terminal.pty.destroy();
  expect(await display.terminal.exited).toBe(0);
  expect(display.led()).toBe('0');
});

test('a wrong key restores the terminal, and says so', async () => {
  const display = openDisplay([session.link.replace(/#.*/, `#${'1'.repeat(64)}`)]);
  expect(await display.terminal.exited).toBe(1);
  await expectRestored(display);
  await display.shows(/peertail: .*key/);
});

test('Ctrl-Z gives the shell its terminal, and fg takes it again', async () => {
  const env = { PATH: process.env.PATH, TERM: 'xterm', NODE: process.execPath, CLI, LINK: session.link };
  const script = 'set -m; "$NODE" "$CLI" device "$LINK"; stty -a; echo stopped; fg; echo left $?';
  const shell = spawn('bash', ['-c', script], { env });
  onCleanup(() => shell.kill('SIGHUP'));
  let output = '';
  shell.onData((text) => {
    output += text;
  });
  await expect.poll(() => output).toContain('PLAYING');
  shell.write('\x1a');
  await expect.poll(() => output).toMatch(/\?1049l.* icanon .*stopped.*\?1049h.*PLAYING/s);
  shell.write('q');
  await expect.poll(() => output).toContain('left 0');
});

test('the URL can come from a file or the environment', async () => {
  const file = join(tempDir(), 'url');
  writeFileSync(file, `${session.link}\n`);
  await openDisplay(['--url-file', file]).shows(' connected');
  await openDisplay([], { PEERTAIL_READER_URL: session.readerUrl }).shows(' connected');
});

test.each([
  [() => [session.link], /needs a terminal.*peertail read/],
  [() => [], /Give the share link/],
  [() => ['--url-file', '/no/such/file'], /Cannot read the URL file/],
  [() => [session.appenderUrl], /appender URL, which cannot read/],
  [() => ['setup', 'nonsense'], /Malformed URL/],
])('a mistake is one line: %#', async (args, message) => {
  const device = peertail(['device', ...args()]);
  expect(await device.exited).toBe(1);
  expect(device.stderr).toMatch(message);
  expect(device.stderr.split('\n')).toHaveLength(2);
  expect(device.stdout).toBe('');
});

test("setup's script installs the overlays once, the rule, the unit and an owner-only URL", async () => {
  const setup = peertail(['device', 'setup']);
  expect(await setup.exited).toBe(0);
  const root = tempDir();
  for (const folder of ['boot/firmware', 'etc/udev/rules.d', 'etc/systemd/system'])
    mkdirSync(join(root, folder), { recursive: true });
  writeFileSync(join(root, 'boot/firmware/config.txt'), '[pi4]');
  const script = `systemctl() { echo "$@"; }\n${setup.stdout.replace(/\/(boot|etc)\//g, `${root}$&`)}`;
  const run = () => execFileSync('sh', ['-c', script], { input: `${session.link}\n`, encoding: 'utf8' });
  run();
  expect(run()).toContain('enable peertail-device.service');

  const read = (path: string) => readFileSync(join(root, path), 'utf8');
  const config = read('boot/firmware/config.txt');
  expect(config.match(/(?<=^dtoverlay=gpio-key,gpio=\d+,keycode=)\d+/gm)).toEqual([
    '256',
    '257',
    '258',
    '259',
    '260',
  ]);
  expect(config).toMatch(
    /^\[all\]$.*rotary-encoder,pin_a=16,pin_b=20,relative_axis=1\n.*gpio-led,gpio=12,label=peertail\n/ms,
  );
  expect(read('etc/udev/rules.d/99-peertail.rules')).toContain('SUBSYSTEM=="leds", KERNEL=="peertail"');
  expect(read('etc/systemd/system/peertail-device.service')).toMatch(
    /cli\.js"? device --url-file .*Restart=always/s,
  );
  expect(read('etc/peertail/device.url')).toBe(`${session.link}\n`);
  expect(statSync(join(root, 'etc/peertail/device.url')).mode & 0o777).toBe(0o600);
});

test('setup keeps a given URL in an owner-only file, and does not print it', async () => {
  const setup = peertail(['device', 'setup', session.link]);
  expect(await setup.exited).toBe(0);
  const [, file] = /^LoadCredential=url:(.*)$/m.exec(setup.stdout);
  expect(readFileSync(file, 'utf8')).toBe(`${session.link}\n`);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(setup.stdout + setup.stderr).not.toContain(session.reader.key);
});
