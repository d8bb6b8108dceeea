// Reaches ClickHouse through one client, whether it is a server or chdb inside this process.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ClickHouseClient, ClickHouseLogLevel, createClient } from '@clickhouse/client';
import { messageOf, UsageError } from '../../protocol/errors.ts';

export type Place = { folder: string } | { url: string };

// Older releases lack settings and types that the schema uses.
const OLDEST_VERSION = 24;
const CHDB = 'chdb@3.4.0';
const QUIET = { log: { level: ClickHouseLogLevel.OFF } };

/** Throws a UsageError that names the cause. */
export async function connect(place: Place): Promise<ClickHouseClient> {
  if ('folder' in place) return embedded(place.folder);
  if (!/^https?:\/\//.test(place.url) || !URL.canParse(place.url)) {
    throw new UsageError(
      'Malformed ClickHouse URL: give its HTTP interface, as in http://USER:PASSWORD@HOST:8123/DATABASE.',
    );
  }
  const client = createClient({ url: place.url, ...QUIET });
  const version = await versionOf(client).catch(async (error: unknown) => {
    await client.close();
    throw new UsageError(
      `Cannot use ClickHouse at ${nameOf(place)} (${causeOf(error)}): check the address, port, user and database.`,
    );
  });
  if (Number.parseInt(version, 10) >= OLDEST_VERSION) return client;
  await client.close();
  throw new UsageError(
    `ClickHouse at ${nameOf(place)} is too old (${version.slice(0, 20)}): use ${OLDEST_VERSION}.1 or later, or --data for the embedded one.`,
  );
}

/** Without the password. */
export function nameOf(place: Place): string {
  return 'folder' in place ? place.folder : new URL(place.url).host;
}

/** The first line of what ClickHouse or the network said. */
export function causeOf(error: unknown): string {
  const text = messageOf(error) || String((error as NodeJS.ErrnoException).code);
  return text.trim().split('\n')[0]?.slice(0, 400) ?? '';
}

export async function select<Row>(
  client: ClickHouseClient,
  query: string,
  params: Record<string, unknown> = {},
): Promise<Row[]> {
  return (await client.query({ query, query_params: params, format: 'JSONEachRow' })).json<Row>();
}

async function versionOf(client: ClickHouseClient): Promise<string> {
  const [row] = await select<{ version: string }>(client, 'SELECT version() AS version');
  return String(row?.version);
}

async function embedded(folder: string): Promise<ClickHouseClient> {
  const chdb = await import('chdb/connection').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND')
      throw new UsageError(`chdb does not run here (${causeOf(error)}): use a server, with --clickhouse.`);
    throw new UsageError(
      `The embedded ClickHouse is not installed. Use --clickhouse, or add it with: npm install ${installFlags()}${CHDB}`,
    );
  });
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return createClient({ connection: chdb.createChdbConnection({ path: folder }), ...QUIET });
  } catch (error) {
    throw new UsageError(
      `Cannot open the archive in ${folder} (${causeOf(error)}): give a writable folder that no other archiver is using.`,
    );
  }
}

/** What makes npm put a package where this copy of peertail finds it. */
function installFlags(): string {
  if (import.meta.url.includes('/lib/node_modules/peertail/')) return '--global ';
  if (import.meta.url.includes('/node_modules/')) return '';
  // In a clone, npm installs our own optional peer only if it is asked for as another kind of dependency.
  return `--prefix "${dirname(dirname(fileURLToPath(import.meta.url)))}" --no-save --save-dev `;
}
