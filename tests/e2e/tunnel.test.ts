// --tunnel and its kin, through a stand-in for cloudflared. tests/network/tunnel.test.ts has a real ssh.
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { parseTicket, socketUrl } from '../../protocol/session/url.ts';
import { DEFAULT_LIMITS } from '../../signal/limits.ts';
import { certificate } from '../support/certificate.ts';
import { openDashboard } from '../support/dashboard.ts';
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { freePort, onCleanup, ROOT, type Running, tempDir, until } from '../support/processes.ts';
import { onTerminal } from '../support/terminal.ts';

const STAND_IN = `"${process.execPath}" "${join(ROOT, 'tests/support/tunnel-stand-in.mjs')}"`;
const THROUGH_COMMAND = ['--tunnel-command', `${STAND_IN} http://127.0.0.1:{port}`];

async function desk(more = {}) {
  const [folder, cwd] = [tempDir(), tempDir()];
  writeFileSync(join(folder, 'cloudflared'), `#!/bin/sh\nexec ${STAND_IN} "$@"\n`, { mode: 0o755 });
  const env = {
    PATH: `${folder}:${process.env.PATH}`,
    STAND_IN: folder,
    XDG_STATE_HOME: tempDir(),
    PEERTAIL_PORT: String(await freePort()),
    ...more,
  };
  const starts = (): { pid: number; args: string[] }[] =>
    JSON.parse(`[${readFileSync(join(folder, 'starts'), 'utf8').trim().replaceAll('\n', ',')}]`);
  const start = (args: string[]) => peertail(args, { env, cwd });
  const read = (link: string, ...args: string[]) => start(['read', link, '--json', ...args]);
  return { folder, env, starts, start, read };
}

async function linkOf(run: Running) {
  return (await run.waitFor(/Watch at (\S+)\n/))[1];
}

function isRunning(pid: number) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('the command starts at once, and the https link comes only when it works', async () => {
  const { cert, key, env } = certificate();
  const { folder, start, read, starts } = await desk({ ...env, STAND_IN_CERT: cert, STAND_IN_KEY: key });
  writeFileSync(join(folder, 'hold'), '');
  const run = start(['--tunnel', '--wait', '60', '--', 'sh', '-c', 'echo early; exit 3']);
  await run.waitFor(/early/);
  await until(() => existsSync(join(folder, 'refused')));
  expect(run.stderr).not.toContain('/s/');
  rmSync(join(folder, 'hold'));
  const link = await linkOf(run);
  expect(link).toMatch(/^https:/);
  const reader = read(link, '--until-end');
  expect(await Promise.all([run.exited, reader.exited])).toEqual([3, 0]);
  expect(reader.messages).toEqual(['early']);
  expect(run.stderr).toMatch(/█▀|▀█/);
  expect(run.stderr).toContain(
    `"peertail open last" serves it again, and "peertail open last --tunnel" shares it. Link: ${link}\n`,
  );
  const [{ pid, args }] = starts();
  expect(args.join(' ')).toMatch(/^tunnel --url http:\/\/127\.0\.0\.1:\d+$/);
  expect(isRunning(pid)).toBe(false);
});

test('a tunnel that dies is started again, and none outlives kill -9', async () => {
  const { start, read, starts } = await desk();
  const run = start(THROUGH_COMMAND);
  const first = await linkOf(run);
  run.write(['before']);
  process.kill(starts()[0].pid, 'SIGKILL');
  const [, second] = await run.waitFor(/address has changed.*\n.*Watch at (\S+)\n/);
  expect(parseTicket(second).token).toBe(parseTicket(first).token);
  const reader = read(second);
  await expect.poll(() => reader.messages).toEqual(['before']);
  expect(isRunning(starts()[1].pid)).toBe(true);
  await run.kill('SIGKILL');
  await until(() => !isRunning(starts()[1].pid));
});

test("on a terminal the tunnel survives the command's Ctrl-C, and stays up after a crash", async () => {
  const { env, read, starts } = await desk();
  const script = 'trap "sleep 1; echo last words; exit" INT; echo ready; while :; do sleep 0.1; done';
  const stopped = onTerminal(['--tunnel', '--', 'sh', '-c', script], env);
  const reader = read((await stopped.waitFor(/Watch at (\S+)\r/))[1], '--until-end');
  await expect.poll(() => reader.messages).toEqual(['ready']);
  stopped.pty.write('\x03');
  await Promise.all([stopped.exited, reader.exited]);
  expect(reader.messages).toEqual(['ready', 'last words']);
  expect(stopped.screen).not.toContain('started again');
  expect(starts()).toHaveLength(1);

  const crashed = onTerminal(['--tunnel', '--', 'sh', '-c', 'echo crash; exit 4'], env);
  const late = read((await crashed.waitFor(/until you press Enter: (http\S+)\r/))[1], '--until-end');
  await late.exited;
  expect(late.messages).toEqual(['crash']);
  crashed.pty.write('\r');
  expect(await crashed.exited).toBe(4);
});

test('a tunnel has a session of its own, remembered for --tunnel-url, and gives no other run away', async () => {
  const port = await freePort();
  const { start, read } = await desk({ STAND_IN_PORT: String(port) });
  const options = [...THROUGH_COMMAND, '--tunnel-url', `http://127.0.0.1:${port}`];
  const own = start(['--wait', '0', '--', 'echo', 'private']);
  await own.exited;
  const shared = start([...options, '--wait', '0.1', '--', 'sh', '-c', 'echo shared; exit 1']);
  await shared.exited;
  const link = await linkOf(shared);
  expect(parseTicket(link).key).not.toBe(parseTicket(await linkOf(own)).key);
  expect(shared.stderr).toContain('"peertail open" with the same --tunnel-command and --tunnel-url');

  const again = start(['open', ...options]);
  expect(await linkOf(again)).toBe(link);
  await again.waitFor(/Serving 1 kept run,/);
  const reader = read(link, '--since', '1h');
  await expect.poll(() => reader.messages).toEqual(['shared']);
  await again.kill();

  const named = await linkOf(start(['open', 'last', '--tunnel']));
  expect(parseTicket(named).token).not.toBe(parseTicket(link).token);
  const other = read(named, '--until-end');
  await other.exited;
  expect(other.messages).toEqual(['shared']);
});

test('its server takes one session, and more sockets than one address may have', async () => {
  const link = await linkOf((await desk()).start(['--tunnel']));
  const { origin } = new URL(link);
  const paths = [new URL(link).pathname, '/config.json', '/healthz', '/metrics'];
  const statuses = await Promise.all(paths.map(async (path) => (await fetch(origin + path)).status));
  expect(statuses).toEqual([200, 200, 200, 404]);
  const [refusal] = await once(new WebSocket(socketUrl(sessionAt(origin).reader)), 'error');
  expect(refusal.message).toContain('404');
  const greetings = await Promise.all(
    Array.from({ length: DEFAULT_LIMITS.maxSocketsPerAddress + 10 }, async () => {
      const socket = new WebSocket(socketUrl(parseTicket(link)));
      onCleanup(() => socket.terminate());
      return JSON.parse(String((await once(socket, 'message'))[0])).type;
    }),
  );
  expect(new Set(greetings)).toEqual(new Set(['auth_challenge']));
});

test('a tunnel that fails, or leads to another server, is explained and leaves a local link', async () => {
  const { start, read } = await desk();
  const astray = start(['--tunnel-command', 'sleep 600', '--tunnel-url', (await serve()).origin]);
  const failing = start(['--tunnel-command', 'echo Permission denied >&2; exit 255 # {port}']);
  const [, local] = await failing.waitFor(/status 255.*Permission denied.*\n.*this machine only: (\S+)\n/);
  failing.write(['still here']);
  const reader = read(local);
  await expect.poll(() => reader.messages).toEqual(['still here']);
  await astray.waitFor(/after 30 s: .* leads to another server.*\n.*no \{port\}.*\n.*this machine only/);
  expect(astray.stderr).not.toContain('Watch at');
}, 120_000);

test.for([
  [['--tunnel'], /needs cloudflared.*Install it.*ssh .*-R .*\{port\}/],
  [['open', '--tunnel-command', 'true'], /Name one/],
  [['--tunnel', '--signal', 'http://127.0.0.1:1'], /drop the tunnel, or --signal/],
  [['--tunnel', '--public'], /drop the tunnel, or --public/],
  [['--tunnel', '--url', sessionAt('http://127.0.0.1:1').appenderUrl], /drop the tunnel, or the URL/],
  [['--tunnel-url', 'http://127.0.0.1:1'], /needs the command/],
  [['--tunnel-command', ' '], /is empty/],
  [['--tunnel-command', 'true', '--tunnel-url', 'http://127.0.0.1:1/logs'], /no path/],
  [['--open', '--url', sessionAt('http://127.0.0.1:1').appenderUrl], /no link to open/],
] as [string[], RegExp][])('options that cannot work are refused (%#)', async ([args, message]) => {
  const run = peertail(args, { env: { PATH: tempDir() } });
  expect(await run.exited).toBe(1);
  expect(run.stderr).toMatch(message);
});

test('--open hands the printed link to the browser, and a missing one costs a warning', async () => {
  const browser = join(tempDir(), 'browser');
  writeFileSync(browser, '#!/bin/sh\necho "$1" >>"$0.links"\n', { mode: 0o755 });
  writeFileSync(`${browser}.links`, '');
  const { start } = await desk({ BROWSER: browser });
  const links: string[] = [];
  for (const args of [[], ['--tunnel'], ['open'], ['open', sessionAt('http://127.0.0.1:1').link]]) {
    links.push((await start([...args, '--open']).waitFor(/(?:Watch at|Open) (\S+)\n/))[1]);
    await expect.poll(() => readFileSync(`${browser}.links`, 'utf8').trim().split('\n')).toEqual(links);
  }
  const without = (await desk({ BROWSER: `${browser}-missing` })).start(['--open', '--wait', '0']);
  await without.waitFor(/Cannot open the browser/);
  without.endInput();
  expect(await without.exited).toBe(0);
});

test('follow and listen take a tunnel, and end it when they are stopped', async () => {
  const { folder, start, starts } = await desk();
  const rayPort = String(await freePort());
  for (const args of [
    ['follow', join(folder, 'app.log')],
    ['listen', '--ray-port', rayPort],
  ]) {
    const run = start([...args, '--tunnel']);
    const link = await linkOf(run);
    expect(await run.kill('SIGINT')).toBe(0);
    expect(run.stderr).toContain(`Link: ${link}`);
  }
  expect(starts().map(({ pid }) => isRunning(pid))).toEqual([false, false]);
});

test.for([[[]], [['--tty']]])(
  'a command that outlives kill -9 does not keep the tunnel open (%j)',
  async ([args]) => {
    const { env, starts } = await desk();
    const script = 'trap "" HUP; echo "pid $$."; exec sleep 600';
    const terminal = onTerminal(['--tunnel', ...args, '--', 'sh', '-c', script], env);
    const command = Number((await terminal.waitFor(/pid (\d+)\./))[1]);
    onCleanup(() => process.kill(command, 'SIGKILL'));
    await terminal.waitFor(/Watch at/);
    terminal.pty.kill('SIGKILL');
    await until(() => !isRunning(starts()[0].pid));
    expect(isRunning(command)).toBe(true);
  },
);

test('the page loads through a tunnel, and shows the run', async () => {
  const run = (await desk()).start(['--tunnel']);
  run.write(['one', 'two']);
  const dashboard = await openDashboard(await linkOf(run));
  await dashboard.waitForEntries(2);
  expect(dashboard.errors).toEqual([]);
});
