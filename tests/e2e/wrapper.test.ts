import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { numbered, peertail, serve, sessionAt } from '../support/peertail.ts';
import { CLI, tempDir } from '../support/processes.ts';
import { onTerminal } from '../support/terminal.ts';
import { inShell, node, offlineFlags, watched, words } from '../support/wrapping.ts';

let origin: string;
let offline: string[];
beforeAll(async () => {
  ({ origin } = await serve());
  offline = await offlineFlags();
});

describe('passing through', () => {
  test('bytes go in and come out unchanged, with no server', () => {
    const input = randomBytes(3_000_000);
    const echo = 'process.stdin.on("data", (b) => { process.stdout.write(b); process.stderr.write(b); })';
    const { stdout, stderr, status } = spawnSync(process.execPath, [CLI, ...offline, ...node(echo)], {
      input,
      maxBuffer: 1e8,
    });
    expect([stdout.equals(input), stderr.equals(input), status]).toEqual([true, true, 0]);
    expect(
      spawnSync(process.execPath, [CLI, ...offline], { input, maxBuffer: 1e8 }).stdout.equals(input),
    ).toBe(true);
  });

  test('a slow consumer gets all that a finished command wrote', async () => {
    const shell = inShell(`peertail ${words(offline)} -- seq 30000 | (sleep 2; wc -l)`);
    await shell.exited;
    expect(shell.stdout.trim()).toBe('30000');
  });

  test('readers get both streams, with labels and without secrets', async () => {
    const script = 'echo password=hunter2; echo ID-42 > /dev/stderr; printf last; exit 3';
    const { reader, wrapper } = watched(origin, [
      '--name',
      'api',
      '--field',
      'env=ci',
      '--redact-pattern',
      'ID-\\d+',
      '--',
      'sh',
      '-c',
      script,
    ]);
    expect(await wrapper.exited).toBe(3);
    await reader.exited;
    expect(wrapper.stdout).toBe('password=hunter2\nlast');
    expect(reader.entries.sort((a, b) => a.raw.localeCompare(b.raw))).toMatchObject([
      { raw: '[redacted]', stream: 'stderr', level: 'info', source: 'api', fields: { env: 'ci' } },
      { raw: 'last', stream: 'stdout' },
      { raw: 'password=[redacted]', stream: 'stdout' },
    ]);
  });

  test('--encoding reads a code page', async () => {
    const { reader } = watched(origin, ['--encoding', 'cp1251', '--', 'printf', '\\304\\340']);
    await reader.exited;
    expect(reader.messages).toEqual(['Да']);
  });

  test('it works without mkfifo or cat', async () => {
    const wrapper = peertail([...offline, ...node('console.log("hi")')], { env: { PATH: tempDir() } });
    expect([await wrapper.exited, wrapper.stdout]).toEqual([0, 'hi\n']);
  });

  test('a frozen reader does not hold the command up', async () => {
    const flood =
      'process.stdin.once("data", () => { for (let i = 0; i < 2e5; i++) console.log(Math.random()); console.log("done"); }); console.log("ready")';
    const { reader, wrapper } = watched(origin, node(flood));
    await reader.waitFor(/ready/);
    reader.child.kill('SIGSTOP');
    wrapper.write(['go']);
    await expect.poll(() => wrapper.stdout.endsWith('done\n')).toBe(true);
  });

  test.each([['peertail FLAGS -- yes'], ['yes | peertail FLAGS'], ['peertail FLAGS --tty -- yes']])(
    '%s | head ends quietly',
    async (line) => {
      const shell = inShell(
        `${line.replace('FLAGS', `--url '${sessionAt(origin).appenderUrl}'`)} | head -n 1`,
      );
      await shell.exited;
      expect([shell.stdout.trim(), shell.stderr]).toEqual(['y', '']);
    },
  );

  test('a file on standard input is read whole', async () => {
    const file = join(tempDir(), 'in.log');
    writeFileSync(file, numbered(1, 20_000).join('\n'));
    const { reader, wrapper } = watched(origin, [], (args) => inShell(`peertail ${words(args)} < ${file}`));
    await Promise.all([reader.exited, wrapper.exited]);
    expect(reader.messages).toEqual(numbered(1, 20_000));
    expect(wrapper.stdout).toBe(readFileSync(file, 'utf8'));
  });
});

describe.each([[[]], [['--tty']]])('the end, with flags %j', (flags) => {
  test.each([
    ['exit 7', 7],
    ['kill -KILL $$', 'SIGKILL'],
    ['kill -TERM $$', 'SIGTERM'],
    ['ulimit -c 0; kill -SEGV $$', 139],
  ])('%s gives %s', async (script, status) => {
    expect(await peertail([...offline, ...flags, '--', 'sh', '-c', script]).exited).toBe(status);
  });

  test('a command that cannot start gives 127 or 126, and says why', async () => {
    const folder = tempDir();
    writeFileSync(join(folder, 'plain'), 'echo hi');
    for (const [file, status, reason] of [
      ['no-such-program', 127, 'command not found'],
      [join(folder, 'plain'), 126, 'permission denied'],
      [folder, 126, 'is a directory'],
    ]) {
      const wrapper = peertail([...offline, ...flags, '--', file]);
      expect(await wrapper.exited).toBe(status);
      expect(wrapper.stderr).toContain(`${file}: ${reason}`);
    }
  });

  test.each(['sleep 600', 'yes'])('a background %s does not hang it', async (command) => {
    const wrapper = peertail([...offline, ...flags, '--', 'sh', '-c', `echo hi; ${command} & exit 4`]);
    expect([await wrapper.exited, wrapper.stdout.slice(0, 2)]).toEqual([4, 'hi']);
  });
});

test('a command that ends before we have loaded is reported as it ended', async () => {
  const wrapper = peertail([
    '--url',
    sessionAt(origin).appenderUrl,
    '--wait',
    '0',
    '--',
    'sh',
    '-c',
    'kill -KILL $$',
  ]);
  await wrapper.exited;
  expect(wrapper.stderr).toContain('sh was ended by SIGKILL.');
  expect(wrapper.stderr).not.toContain('left a process running');
});

test('a background process outlives the wrapper and goes on writing', async () => {
  const folder = tempDir();
  const background = `(until [ -e ${folder}/go ]; do sleep 0.1; done; echo late) &`;
  await inShell(`peertail ${words(offline)} -- sh -c '${background}' > ${folder}/out`).exited;
  writeFileSync(join(folder, 'go'), '');
  await expect.poll(() => readFileSync(join(folder, 'out'), 'utf8')).toBe('late\n');
});

// SIGUSR2 takes the same way as the signal before it, so a repeat of that would have come first.
const COUNTING = `
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => console.log('got ' + name));
  process.on('SIGUSR2', () => { console.log('bye'); process.exit(5); });
  console.log('ready'); setInterval(() => {}, 1000);`;

describe('signals reach the command once', () => {
  test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('%s, sent to us and then to the group', async (signal) => {
    const { reader, wrapper } = watched(origin, node(COUNTING));
    await reader.waitFor(/ready/);
    for (const [sent, target] of [wrapper.child.pid, -wrapper.child.pid].entries()) {
      process.kill(target, signal);
      await expect.poll(() => reader.messages.length).toBeGreaterThan(sent + 1);
    }
    expect(await wrapper.kill('SIGUSR2')).toBe(5);
    await reader.exited;
    expect(reader.messages).toEqual(['ready', `got ${signal}`, `got ${signal}`, 'bye']);
  });

  test.each([[[]], [['--tty']]])('Ctrl-C, with flags %j', async (flags) => {
    const { reader, wrapper } = watched(origin, [...flags, ...node(COUNTING)], onTerminal);
    await reader.waitFor(/ready/);
    wrapper.pty.write('\x03');
    await reader.waitFor(/got SIGINT/);
    wrapper.pty.kill('SIGUSR2');
    expect(await wrapper.exited).toBe(5);
    expect(wrapper.screen.match(/got SIGINT/g)).toHaveLength(1);
  });

  test('also a command that has left our process group', async () => {
    const program = 'import os, time; os.setpgid(0, 0); print("ready"); time.sleep(100)';
    const wrapper = peertail([...offline, '--', 'python3', '-c', program]);
    await wrapper.waitFor(/ready/);
    process.kill(-wrapper.child.pid, 'SIGTERM');
    expect(await wrapper.exited).toBe('SIGTERM');
  });

  test('the last words of a program before us in a pipeline arrive', async () => {
    const program =
      'process.on("SIGTERM", () => setTimeout(() => { console.log("bye"); process.exit(); }, 300)); console.log("ready"); setInterval(() => {}, 1000)';
    const pipeline = (args) => inShell(`"$NODE" -e '${program}' | "$NODE" "$CLI" ${words(args)}`);
    const { reader, wrapper } = watched(origin, [], pipeline);
    await reader.waitFor(/ready/);
    process.kill(-wrapper.child.pid, 'SIGTERM');
    await reader.exited;
    expect(reader.messages).toEqual(['ready', 'bye']);
  });
});
