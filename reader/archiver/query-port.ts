// Lets the operator query an embedded archive while its archiver holds the folder: a loopback port that
// speaks enough of ClickHouse's HTTP interface for its own client, and whose password is in an owner-only file.
import { randomBytes, randomUUID, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { ClickHouseClient } from '@clickhouse/client';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { connect, type Place } from './connection.ts';

const doorFile = (folder: string): string => join(folder, 'query-url');

/** Undefined for a server, which has its own. */
export async function openQueryPort(place: Place): Promise<{ close(): Promise<void> } | undefined> {
  if (!('folder' in place)) return undefined;
  const credentials = `operator:${randomBytes(24).toString('hex')}`;
  const expected = Buffer.from(`Basic ${btoa(credentials)}`);
  const server = createServer((request, response) => {
    const given = Buffer.from(request.headers.authorization ?? '');
    if (given.length === expected.length && timingSafeEqual(given, expected))
      void answerQuery(place, request, response);
    else response.writeHead(403).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://${credentials}@127.0.0.1:${(server.address() as AddressInfo).port}`;
  writeFileSync(doorFile(place.folder), url, { mode: 0o600 });
  return {
    async close() {
      rmSync(doorFile(place.folder), { force: true });
      server.close().closeAllConnections();
    },
  };
}

export async function answerQuery(
  place: Place,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  let client: ClickHouseClient | undefined;
  try {
    const search = new URL(request.url ?? '', 'http://localhost').searchParams;
    const query = [search.get('query'), await text(request)].filter(Boolean).join('\n');
    // The client has escaped these for the wire, and escapes them again for chdb.
    const params = [...search].filter(([name]) => name.startsWith('param_'));
    const query_params = Object.fromEntries(
      params.map(([name, value]) => [name.slice('param_'.length), unescaped(value)]),
    );
    // A connection of its own, since settings stick to one.
    client = await connect(place);
    const clickhouse_settings = {
      default_format: (search.get('default_format') ?? 'TabSeparated') as 'TabSeparated',
    };
    const tag = randomUUID();
    await client.command({ query: `SET log_comment = '${tag}'` });
    const abandon = (): void => void kill(place, tag).catch(() => {});
    response.once('close', abandon);
    const { stream } = await client
      .exec({ query, query_params, clickhouse_settings })
      .finally(() => response.off('close', abandon));
    await pipeline(stream, response);
  } catch (error) {
    if (!response.headersSent) response.writeHead(500).end(messageOf(error));
  } finally {
    await client?.close();
  }
}

/** chdb runs a query to its end, whether or not anyone still waits for it. */
async function kill(place: Place, tag: string): Promise<void> {
  const client = await connect(place);
  await client
    .command({ query: `KILL QUERY WHERE Settings['log_comment'] = '${tag}' ASYNC` })
    .finally(() => client.close());
}

/** Goes through the archiver where one is running on this folder. A query may take as long as it needs. */
export async function connectAsOperator(place: Place): Promise<ClickHouseClient> {
  if ('url' in place) return connect({ url: withoutTimeout(place.url) });
  return (await throughDoor(place, withoutTimeout)) ?? connect(place);
}

/** Leaves a malformed URL for `connect` to explain, and a limit that the operator chose. */
function withoutTimeout(text: string): string {
  if (!URL.canParse(text)) return text;
  const url = new URL(text);
  if (!url.searchParams.has('request_timeout')) url.searchParams.set('request_timeout', '0');
  return url.href;
}

export async function refuseIfInUse(place: Place): Promise<void> {
  const client = await throughDoor(place);
  await client?.close();
  if (client)
    throw new UsageError('Another archiver is using this folder: stop it, or give another with --data.');
}

/** A killed archiver leaves its file behind, so only an answer counts. */
async function throughDoor(
  place: Place,
  adjust = (url: string): string => url,
): Promise<ClickHouseClient | undefined> {
  try {
    return 'folder' in place
      ? await connect({ url: adjust(readFileSync(doorFile(place.folder), 'utf8')) })
      : undefined;
  } catch {
    return undefined;
  }
}

function unescaped(value: string): string {
  const escapes: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
  return value.replace(/\\(.)/g, (_, character: string) => escapes[character] ?? character);
}
