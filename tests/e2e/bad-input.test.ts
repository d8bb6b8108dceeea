import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { randomSeed } from '../../protocol/session/keys.ts';
import { connectionUrl, type Ticket } from '../../protocol/session/url.ts';
import { certificate } from '../support/certificate.ts';
import { peertail, pipeTo, readJson, serve, sessionAt, type TestSession } from '../support/peertail.ts';
import { freePort, tempDir } from '../support/processes.ts';

let plain: TestSession;
let secure: TestSession;
let nowhere: TestSession;
let tls: ReturnType<typeof certificate>;

beforeAll(async () => {
  tls = certificate();
  plain = sessionAt((await serve()).origin);
  secure = sessionAt((await serve(tls.serveArgs)).origin);
  nowhere = sessionAt(`http://127.0.0.1:${await freePort()}`);
});

async function expectOneLine(args: string[], cause: RegExp) {
  const command = peertail(args);
  expect(await command.exited).toBe(1);
  expect(command.stderr).toMatch(/^peertail: .+\n$/);
  expect(command.stderr).toMatch(cause);
  expect(command.stdout).toBe('');
}

const FAULTS: [string, (role: 'appender' | 'reader') => Ticket, RegExp][] = [
  ['a wrong key', (role) => ({ ...plain[role], key: randomSeed() }), /Wrong key.*Copy the whole URL/],
  [
    "the other role's key",
    (role) => ({ ...plain[role === 'reader' ? 'appender' : 'reader'], role }),
    /Wrong role.*Use the/,
  ],
  ['an unreachable server', (role) => nowhere[role], /Cannot reach.*ECONNREFUSED.*peertail serve/],
  ['TLS to a plain server', (role) => ({ ...plain[role], tls: true }), /does not speak TLS.*add \?tls=0/],
  ['no TLS to a TLS server', (role) => ({ ...secure[role], tls: false }), /without TLS.*remove \?tls=0/],
  ['an untrusted certificate', (role) => secure[role], /not trusted.*NODE_EXTRA_CA_CERTS/],
];

test.each(FAULTS)('read with %s ends with one line', (_name, ticket, cause) =>
  expectOneLine(['read', connectionUrl(ticket('reader'))], cause),
);

test.each(FAULTS)('a command with %s runs all the same, with one warning', async (_name, ticket, cause) => {
  const url = connectionUrl(ticket('appender'));
  const appender = peertail(['--url', url, '--wait', '0', '--', 'sh', '-c', 'echo ran; read line; exit 3']);
  await appender.waitFor(cause);
  appender.write(['go']);
  expect(await appender.exited).toBe(3);
  expect(appender.stdout).toBe('ran\n');
  const lines = appender.stderr.trimEnd().split('\n');
  expect(lines).toEqual([
    expect.stringMatching(/Streaming to/),
    expect.stringMatching(cause),
    expect.stringMatching(/1 entry reached no reader/),
  ]);
  expect(appender.stderr).not.toContain(ticket('appender').key);
});

test('a malformed URL, or a reader URL, stops before the command starts', async () => {
  const file = join(tempDir(), 'ran');
  await expectOneLine(
    ['--url', 'openpull://appender:12@host/x', '--', 'touch', file],
    /Malformed URL: the key/,
  );
  await expectOneLine(['--url', plain.link, '--', 'touch', file], /cannot write: use the appender URL/);
  expect(existsSync(file)).toBe(false);
});

test('bad options end with one line', async () => {
  await expectOneLine(['serve', '--port', plain.reader.host.split(':')[1]], /is in use.*--port/);
  await expectOneLine(['serve', '--port', 'http'], /0 to 65535/);
  await expectOneLine(['serve', '--tls-cert', tls.key, '--tls-key', tls.key], /Cannot use the TLS files/);
  await expectOneLine(['read', plain.appenderUrl], /cannot read/);
  await expectOneLine(['read', plain.link, '--filter', '(a'], /filter/i);
  await expectOneLine(['--field', 'oops', '--', 'true'], /key=value/);
  await expectOneLine(['--wiat', '1', '--', 'true'], /unknown option '--wiat'/);
});

test('a server that starts late gets what was written before', async () => {
  const port = await freePort();
  const session = sessionAt(`http://127.0.0.1:${port}`);
  const appender = pipeTo(session);
  appender.write(['early']);
  await appender.waitFor(/Cannot reach/);
  await serve(['--port', String(port)]);
  appender.endInput();
  const reader = readJson(session);
  await reader.exited;
  expect(reader.messages).toEqual(['early']);
});

test('with a trusted certificate, it all works over TLS', async () => {
  peertail(['--wait', '60', '--', 'echo', 'sealed'], {
    env: { ...tls.env, OPENPULL_URL: secure.appenderUrl },
  });
  const reader = peertail(['read', secure.link, '--json', '--until-end'], { env: tls.env });
  await reader.exited;
  expect(reader.messages).toEqual(['sealed']);
});
