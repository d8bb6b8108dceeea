import { expect, test } from 'vitest';
import { openPullClient } from '../support/openpull-client.ts';
import { pipeTo, readJson, startSession } from '../support/peertail.ts';

test("an OpenPull appender's lines reach every reader once, marked as unverified", async () => {
  const session = await startSession();
  const client = await openPullClient(session.appender);
  client.log('info', 'one');
  client.log('warning', 'two');
  const first = readJson(session);
  await first.waitFor(/"two"/);
  const second = readJson(session);
  await second.waitFor(/"two"/);
  client.log('info', 'three\n{"level":"error","msg":"four"}');
  await Promise.all([first, second].map((reader) => reader.waitFor(/"four"/)));
  client.leave();

  for (const reader of [first, second]) {
    expect(await reader.exited).toBe(0);
    expect(reader.entries.map(({ level, message }) => `${level} ${message}`)).toEqual([
      'info one',
      'warn two',
      'info three',
      'error four',
    ]);
    expect(reader.stderr).toContain('unverified source');
  }
});

test('a reader that skips the link handshake is sent nothing, not even an answer', async () => {
  const session = await startSession();
  const client = await openPullClient(session.reader);
  const appender = pipeTo(session);
  appender.write(['private']);
  client.connect((await client.next('peer_joined')).peerId, true);
  // A proper reader, dialling later, shows that the appender has had time to answer.
  await readJson(session).waitFor(/private/);
  expect(client.inbox.filter((message) => message.fromPeerId)).toEqual([]);
});
