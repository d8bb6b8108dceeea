// Ports that somebody else holds: another program, another user, or a peertail that does not share.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server } from 'node:net';
import { afterEach, expect, test, vi } from 'vitest';
import { EmbeddedServer } from '../../cli/append/embedded-server.ts';
import { RayPort } from '../../cli/append/ray-port.ts';
import { peertail, readJson, serve } from '../support/peertail.ts';
import { freePort, onCleanup, tempDir } from '../support/processes.ts';

afterEach(() => void vi.restoreAllMocks());

async function heldPort() {
  const port = await freePort();
  const other = createServer((_, response) => response.end('hello')).listen(port, '127.0.0.1');
  await once(other, 'listening');
  onCleanup(() => other.close().closeAllConnections());
  return port;
}

/** On macOS and Windows a bind succeeds beside one to another address. Here it does so by taking any port. */
function allowSecondBinds() {
  const { listen } = Server.prototype;
  vi.spyOn(Server.prototype, 'listen').mockImplementation(function () {
    return listen.call(this, 0, '127.0.0.1');
  });
}

async function embeddedAt(port: number, reach: 'loopback' | 'lan' = 'loopback') {
  const said = vi.spyOn(console, 'error').mockImplementation(() => {});
  const server = new EmbeddedServer({ host: `127.0.0.1:${port}`, tls: false }, reach);
  onCleanup(() => server.close());
  await server.start();
  return { server, said: () => said.mock.calls.flat().join(' ') };
}

test.for(['loopback', 'lan'] as const)(
  'a %s server leaves a port that answers, though it could bind it',
  async (reach) => {
    const port = await heldPort();
    allowSecondBinds();
    expect((await embeddedAt(port, reach)).said()).toContain(`Port ${port} is in use`);
  },
);

test.for([undefined, '0.0.0.0'])('so does the Ray port, on %s', async (rayHost) => {
  const rayPort = await heldPort();
  allowSecondBinds();
  await expect(RayPort.open({ rayPort, rayHost })).rejects.toThrow(/is in use.*--ray-port/);
});

test("another user's server is named as a risk, once, and one's own is not", async () => {
  const { port } = await serve();
  expect((await embeddedAt(port)).said()).toBe('');
  vi.spyOn(process, 'getuid').mockReturnValue(process.getuid() + 1);
  const { server, said } = await embeddedAt(port);
  await server.claim();
  expect(said().match(/another user.*?key.*?PEERTAIL_PORT/gi)).toHaveLength(1);
});

async function desk() {
  const options = {
    cwd: tempDir(),
    env: { PEERTAIL_PORT: String(await freePort()), XDG_STATE_HOME: tempDir() },
  };
  const start = async (...args: string[]) => {
    const run = peertail(['--wait', '0', ...args], options);
    const [, readerUrl] = await run.waitFor(/Watch at (\S+)\n/);
    return Object.assign(run, { readerUrl });
  };
  return { port: options.env.PEERTAIL_PORT, start };
}

const answers = (url: string) =>
  fetch(new URL('/healthz', url)).then(
    ({ ok }) => ok,
    () => false,
  );

test('a shared link outlives a takeover by a process that does not share, and ends with the sharing', async () => {
  const { start, port } = await desk();
  const local = `http://127.0.0.1:${port}`;
  const [host, sharing, other] = [await start('--share'), await start('--share'), await start()];
  sharing.child.kill('SIGSTOP');
  await host.kill('SIGKILL');
  await expect.poll(() => answers(local)).toBe(true);
  sharing.child.kill('SIGCONT');
  sharing.write(['shared']);
  await expect.poll(() => answers(sharing.readerUrl)).toBe(true);
  const reader = readJson(sharing, ['--retry']);
  await expect.poll(() => reader.messages).toEqual(['shared']);

  await other.kill('SIGKILL');
  await expect.poll(() => answers(sharing.readerUrl)).toBe(true);
  await start();
  await sharing.kill('SIGKILL');
  await expect.poll(() => answers(local)).toBe(true);
  expect(await answers(sharing.readerUrl)).toBe(false);

  const again = await start('--share');
  expect([again.readerUrl, await answers(again.readerUrl)]).toEqual([sharing.readerUrl, true]);
});

test('--share does not put a `peertail serve`, with its gateway, on the network', async () => {
  const { start, port } = await desk();
  await serve(['--port', port]);
  const link = new URL((await start('--share')).readerUrl);
  expect(await answers(link.href)).toBe(true);
  link.port = port;
  expect(await answers(link.href)).toBe(false);
});
