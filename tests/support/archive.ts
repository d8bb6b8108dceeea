// Real archivers on real chdb.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { answerQuery } from '../../reader/archiver/query-port.ts';
import { peertail, pipeTo, type TestSession } from './peertail.ts';
import { onCleanup, tempDir } from './processes.ts';

export async function startArchiver(session: TestSession, args: string[]) {
  const archiver = peertail(['archive', session.readerUrl, '--serve', session.appenderUrl, ...args]);
  await archiver.waitFor(/Archiving to/);
  return archiver;
}

/** The rows of a query, as lists of values. `where` is `--data DIR` or `--clickhouse URL`. */
export async function archiveQuery(where: string[], sql: string) {
  const query = peertail(['archive', 'query', ...where, '--format', 'JSONCompactEachRow', sql]);
  if ((await query.exited) !== 0) throw new Error(query.stderr);
  return query.entries;
}

/** Runs a source to its end, with the archiver as its reader. */
export async function archiveLines(session: TestSession, lines: string[], args: string[] = []) {
  const appender = pipeTo(session, args);
  appender.write(lines);
  appender.endInput();
  await appender.exited;
  if (appender.stderr.includes('no reader')) throw new Error(appender.stderr);
}

/** chdb behind ClickHouse's HTTP interface, with a switch for the ways in which a server fails. */
export async function clickHouseServer() {
  const place = { folder: tempDir() };
  const control = { mode: 'up' as 'up' | 'down' | 'mute', muted: 0 };
  const server = createServer((request, response) => {
    if (control.mode === 'down') return request.socket.destroy();
    if (control.mode === 'mute' && /INSERT.INTO.entries/.test(request.url ?? '')) {
      // The insert takes place, but its answer is lost.
      response.end = () => {
        control.muted++;
        return response.destroy();
      };
    }
    void answerQuery(place, request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close().closeAllConnections());
  return Object.assign(control, {
    args: ['--clickhouse', `http://127.0.0.1:${(server.address() as AddressInfo).port}`],
  });
}
