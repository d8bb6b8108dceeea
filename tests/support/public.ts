// A server with the public stream, and sources inside the test's own process.
import { join } from 'node:path';
import { Appender } from '../../appender/publish/appender.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { describeSource } from '../../appender/publish/source-info.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { publicTicket } from '../../protocol/session/public.ts';
import { connectionUrl, parseServerAddress, type Ticket } from '../../protocol/session/url.ts';
import { serve } from './peertail.ts';
import { onCleanup, tempDir } from './processes.ts';

export async function publicStream(args: string[] = []) {
  const data = ['--data', tempDir()];
  const secret = ['--operator-secret', join(tempDir(), 'secret')];
  const server = await serve(['--public', ...data, ...secret, ...args]);
  const appender = publicTicket('appender', parseServerAddress(server.origin));
  const post = (body: unknown, headers = {}) =>
    fetch(`${server.origin}/api`, { method: 'POST', body: JSON.stringify(body), headers });
  return {
    server,
    data,
    secret,
    post,
    appender,
    appenderUrl: connectionUrl(appender),
    readerUrl: `${server.origin}/public`,
  };
}

export function envelope(uuid: string, type: string, content: object = {}) {
  return {
    uuid,
    payloads: [{ type, content, origin: { file: '/app/a.php', line_number: 7, hostname: 'web-1' } }],
  };
}

export function logged(uuid: string, value: string) {
  return envelope(uuid, 'log', { values: [value] });
}

/** Far lighter than a process, for tests that need many. */
export function sourceInProcess(ticket: Ticket, name: string, journalBytes?: number) {
  const appender = new Appender(
    new Publisher({ ticket, source: describeSource({ name }, 'box'), journalBytes }, nodePlatform),
  );
  onCleanup(() => appender.close());
  const write = (lines: string[]) => {
    for (const text of lines) appender.append({ stream: 'stdout', kind: 'line', text });
  };
  return Object.assign(appender, { write });
}
