import { expect, test } from 'vitest';
import { numbered, pipeTo, readJson, serve, sessionAt } from '../support/peertail.ts';
import { recordingProxy } from '../support/recording-proxy.ts';

test('the server sees no key and no payload, and the link is direct', async () => {
  const { origin, recorded } = await recordingProxy((await serve()).port);
  const session = sessionAt(origin);
  const reader = readJson(session);
  const appender = pipeTo(session, ['--name', 'confidential-name']);
  await reader.waitFor(/\(direct\)/);
  const before = recorded.length;
  appender.write(numbered(1, 2000, 'confidential'));
  appender.endInput();
  await reader.exited;

  expect(reader.messages).toEqual(numbered(1, 2000, 'confidential'));
  const all = recorded.join('\n');
  expect(all).toContain('webrtc_offer');
  expect(all).not.toContain('confidential');
  for (const { key } of [session.appender, session.reader]) {
    for (const encoding of ['hex', 'base64', 'base64url'] as const) {
      expect(all).not.toContain(Buffer.from(key, 'hex').toString(encoding).slice(0, 20));
    }
  }
  // Compressed or sealed, 2,000 lines would not fit in what passed while they flowed.
  expect(recorded.slice(before).join('').length).toBeLessThan(2000);
});
