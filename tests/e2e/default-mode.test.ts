import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseTicket } from '../../protocol/session/url.ts';
import { peertail, readJson, serve } from '../support/peertail.ts';
import { CLI, freePort, onCleanup, Running, tempDir } from '../support/processes.ts';
import { onTerminal } from '../support/terminal.ts';

async function desk() {
  const port = await freePort();
  const env = { PEERTAIL_PORT: String(port), XDG_STATE_HOME: tempDir() };
  const project = tempDir();
  const start = async (args: string[] = [], cwd = project) => {
    const run = peertail(args, { env, cwd });
    const [, link] = await run.waitFor(/Watch at (\S+)\n/);
    return Object.assign(run, { link, readerUrl: link });
  };
  const stateFile = () => {
    const folder = join(env.XDG_STATE_HOME, 'peertail/sessions');
    return join(folder, readdirSync(folder)[0]);
  };
  return { port, env, start, stateFile };
}

test('with nothing set up, the printed link shows the output', async () => {
  const { start, port } = await desk();
  const run = await start(['--wait', '60', '--', 'echo', 'hello']);
  expect(run.link).toMatch(new RegExp(`^http://127.0.0.1:${port}/s/[a-z2-7]{48}#[0-9a-f]{64}$`));
  const reader = readJson(run);
  expect(await Promise.all([run.exited, reader.exited])).toEqual([0, 0]);
  expect(reader.messages).toEqual(['hello']);
  expect(run.stdout).toBe('hello\n');
});

test('a directory keeps its link, in an owner-only file, until --new', async () => {
  const { start, stateFile } = await desk();
  const linkOf = async (args: string[], cwd?: string) => {
    const run = await start([...args, '--', 'true'], cwd);
    await run.exited;
    expect(run.stderr).not.toContain(JSON.parse(readFileSync(stateFile(), 'utf8')).appender);
    return run.link;
  };
  const first = await linkOf([]);
  expect(statSync(stateFile()).mode & 0o777).toBe(0o600);
  expect(await linkOf([])).toBe(first);
  const renewed = await linkOf(['--new']);
  expect(renewed).not.toBe(first);
  expect(await linkOf([])).toBe(renewed);
  expect(await linkOf([], tempDir())).not.toBe(renewed);
});

test('a session remembered in format 1 opens, and a damaged one is left alone', async () => {
  const { start, stateFile } = await desk();
  await (await start(['--', 'true'])).exited;
  writeFileSync(
    stateFile(),
    JSON.stringify({ version: 1, appender: '01'.repeat(32), reader: '02'.repeat(32) }),
  );
  expect(parseTicket((await start()).link).key).toBe('02'.repeat(32));
  writeFileSync(stateFile(), '{"version":');
  expect((await start()).stderr).toMatch(/Cannot use the remembered session.*--new/);
  expect(readFileSync(stateFile(), 'utf8')).toBe('{"version":');
});

test('two terminals feed one reader, and the second takes over the port', async () => {
  const { start } = await desk();
  const first = await start(['--name', 'first']);
  const second = await start(['--name', 'second']);
  expect(second.link).toBe(first.link);
  const reader = readJson(first, []);
  first.write(['from first']);
  second.write(['from second']);
  await expect.poll(() => reader.messages.sort()).toEqual(['from first', 'from second']);

  first.endInput();
  await first.exited;
  second.write(['after takeover']);
  const newcomer = readJson(second, ['--retry']);
  await expect.poll(() => newcomer.messages).toEqual(['from second', 'after takeover']);
  await expect.poll(() => reader.messages.slice(2)).toEqual(['after takeover']);
});

test('a reader left open picks up the next run', async () => {
  const { start } = await desk();
  const first = await start(['--wait', '60', '--', 'echo', 'run 1']);
  const reader = readJson(first, []);
  await first.exited;
  await (await start(['--wait', '60', '--', 'echo', 'run 2'])).exited;
  await expect.poll(() => reader.messages).toEqual(['run 1', 'run 2']);
});

test('a port held by another program is named, and the next one used', async () => {
  const { start, port } = await desk();
  const other = createServer((_, response) => response.end('hello')).listen(port, '127.0.0.1');
  await once(other, 'listening');
  onCleanup(() => void other.close());
  const run = await start();
  expect(run.stderr).toMatch(new RegExp(`Port ${port} is in use by another program.*PEERTAIL_PORT`));
  run.write(['still works']);
  const reader = readJson(run);
  await expect.poll(() => reader.messages).toEqual(['still works']);
});

test('--share prints a link on the network, with a QR code', async () => {
  const run = await (await desk()).start(['--share']);
  expect(parseTicket(run.link).host).not.toMatch(/^127\./);
  await run.waitFor(/█▀|▀█/);
  run.write(['shared']);
  const reader = readJson(run);
  await expect.poll(() => reader.messages).toEqual(['shared']);
});

test('--signal uses that server, --quiet says nothing, and `session` works offline', async () => {
  const { origin } = await serve();
  expect((await (await desk()).start(['--signal', origin])).link.startsWith(`${origin}/s/`)).toBe(true);

  const made = peertail(['session', '--json', '--signal', 'https://logs.example.test']);
  await made.exited;
  const { appenderUrl, readerUrl, link } = JSON.parse(made.stdout);
  expect(parseTicket(link)).toEqual(parseTicket(readerUrl));
  expect(parseTicket(appenderUrl)).toMatchObject({
    role: 'appender',
    host: 'logs.example.test',
    tls: true,
    token: parseTicket(link).token,
  });

  const quiet = peertail(['--quiet', '--wait', '0', '--', 'echo', 'x'], { env: (await desk()).env });
  await quiet.exited;
  expect([quiet.stdout, quiet.stderr]).toEqual(['x\n', '']);
});

test('on a terminal, unread output keeps the dashboard up until Enter', async () => {
  const { env } = await desk();
  const inTerminal = 'import pty, sys, os; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';
  const run = new Running(
    'python3',
    ['-c', inTerminal, process.execPath, CLI, '--', 'sh', '-c', 'echo unread; exit 4'],
    { env },
  );
  await run.waitFor(/press Enter to leave/);
  expect((await fetch(`http://127.0.0.1:${env.PEERTAIL_PORT}/healthz`)).ok).toBe(true);
  run.write(['']);
  expect(await run.exited).toBe(4);
  expect(run.stdout).toContain('The run failed, and is kept. "peertail open" serves it again');
});

test('on a terminal, a shared link stays up after its command until Enter, even once it has been read', async () => {
  const terminal = onTerminal(['--share', '--', 'sh', '-c', 'echo crashed; exit 4'], (await desk()).env);
  const [, readerUrl] = await terminal.waitFor(/stays up until you press Enter: (\S+)\r/);
  for (const _ of ['first', 'second']) {
    const reader = readJson({ readerUrl });
    expect(await reader.exited).toBe(0);
    expect(reader.messages).toEqual(['crashed']);
  }
  terminal.pty.write('\r');
  expect(await terminal.exited).toBe(4);
  await terminal.waitFor(/"peertail open --share" serves it again/);
  expect(terminal.screen).toContain(`Link: ${readerUrl}`);
});
