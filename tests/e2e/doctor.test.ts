// The doctor on one machine. tests/network has its findings about STUN, TURN and NATs.
import { expect, test } from 'vitest';
import { certificate } from '../support/certificate.ts';
import { peertail, pipeTo, readJson, serve, startSession } from '../support/peertail.ts';
import { freePort } from '../support/processes.ts';

async function doctor(url: string) {
  const run = peertail(['doctor', url]);
  return { status: await run.exited, text: run.stdout + run.stderr };
}

test('from either role, it names the path to each peer and leaves the stream as it was', async () => {
  const session = await startSession();
  const [appender, reader] = [pipeTo(session, ['--name', 'api']), readJson(session)];
  await reader.waitFor(/\(direct\)/);
  const [asReader, asAppender] = [await doctor(session.link), await doctor(session.appenderUrl)];
  const checks = asReader.text.match(/^\w+ +\w+/gm).map((line) => line.replace(/ +/, ' '));
  expect(checks).toEqual([
    'ok server',
    'ok TLS',
    'ok proof',
    'warn STUN',
    'warn TURN',
    'ok relay',
    'ok peer',
  ]);
  expect(asReader.text).toMatch(/--ice-server stun:HOST[\s\S]*api on .*: direct/);
  expect(asAppender.text).toMatch(/^ok +peer +reader \w+: direct/m);
  expect(asAppender.text).not.toContain(session.appender.key);
  expect([asReader.status, asAppender.status]).toEqual([0, 0]);
  appender.write(['after']);
  appender.endInput();
  expect([await reader.exited, reader.messages]).toEqual([0, ['after']]);
});

test('it says what is wrong with an address, a key or TLS', async () => {
  const session = await startSession(['--no-relay']);
  const secure = await serve(certificate().serveArgs);
  const cases = [
    [`http://127.0.0.1:${await freePort()}`, 1, /^fail +server .*peertail serve/],
    [session.server.origin.replace('http', 'https'), 1, /^fail +TLS .*does not speak TLS/],
    [secure.origin.replace('https', 'http'), 1, /^fail +TLS .*https:\/\//],
    [session.link.replace(/#.*/, `#${'1'.repeat(64)}`), 1, /^fail +proof +Wrong key/m],
    [session.link.replace(/#.*/, ''), 1, /has lost its key/],
    [session.link, 0, /^warn +relay .*drop --no-relay on the server[\s\S]*No appender is in the session/m],
  ] as const;
  expect(await Promise.all(cases.map(([url]) => doctor(url)))).toEqual(
    cases.map(([, status, text]) => ({ status, text: expect.stringMatching(text) })),
  );
});
