// Writes to the archive's tables, and reads back what an archiver needs to go on after a restart.
import { Readable } from 'node:stream';
import type { ClickHouseClient } from '@clickhouse/client';
import { messageOf } from '../../protocol/errors.ts';
import type { SourceMemory } from '../sync/source.ts';
import { select } from './connection.ts';
import { COLUMNS } from './row-text.ts';
import { onCluster } from './schema.ts';

const MAX_REMEMBERED_SOURCES = 100_000;

// ClickHouse's codes for a value that it cannot parse or hold, or that breaks a constraint.
const ROW_FAULTS = new Set([6, 25, 26, 27, 38, 41, 69, 70, 72, 117, 128, 131, 321, 407, 469]);

/** Whether an insert failed for what its rows hold, so that trying them again cannot help. */
export function isRefusalOfRows(error: unknown): boolean {
  const code = /\bCode: (\d+)\./.exec(messageOf(error))?.[1] ?? (error as { code?: unknown }).code;
  return ROW_FAULTS.has(Number(code));
}

export class Tables {
  constructor(
    private readonly client: ClickHouseClient,
    private readonly session: string,
  ) {}

  /** One block in one partition: all of it is stored or none, and a retry of the same lines is dropped. */
  async insert(lines: string[]): Promise<void> {
    const settings = 'async_insert = 0, input_format_parallel_parsing = 0';
    await this.insertText(`entries (${COLUMNS}) SETTINGS ${settings} FORMAT JSONCompactEachRow`, lines);
  }

  async saveSources(sources: SourceMemory[]): Promise<void> {
    const updated = new Date().toISOString().slice(0, -1);
    const lines = sources.map(({ info, cursor, missed, exit, unverified, newest }) =>
      JSON.stringify([
        this.session,
        info.id,
        JSON.stringify({ info, cursor, missed, exit, unverified, newest }),
        updated,
      ]),
    );
    await this.insertText('sources SETTINGS async_insert = 0 FORMAT JSONCompactEachRow', lines);
  }

  /** Oldest first. The rows decide each cursor, since a kill can come between them and any note of it. */
  async sources(): Promise<SourceMemory[]> {
    const rows = await select<{ memory: string; last: number | string }>(
      this.client,
      `SELECT memory, last FROM (SELECT * FROM sources FINAL WHERE session = {session:String}) AS known
       LEFT JOIN (SELECT CAST(source AS String) AS id, max(seq) AS last FROM entries WHERE session = {session:String} GROUP BY source) AS held
       ON known.source = held.id ORDER BY updated DESC LIMIT ${MAX_REMEMBERED_SOURCES}`,
      { session: this.session },
    );
    return rows.reverse().map(({ memory, last }) => {
      const source: SourceMemory = JSON.parse(memory);
      return { ...source, cursor: Math.max(source.cursor, Number(last)) };
    });
  }

  async lastPosition(): Promise<number> {
    const query =
      'SELECT max(position) AS last FROM entries WHERE session = {session:String} AND stored > now() - INTERVAL 1 DAY';
    const [row] = await select<{ last: number | string }>(this.client, query, { session: this.session });
    return Number(row?.last ?? 0);
  }

  async removals(): Promise<string[]> {
    return (await select<{ target: string }>(this.client, 'SELECT DISTINCT target FROM removals')).map(
      ({ target }) => target,
    );
  }

  private async insertText(into: string, lines: string[]): Promise<void> {
    const values = Readable.from([`${lines.join('\n')}\n`], { objectMode: false });
    const { stream } = await this.client.exec({ query: `INSERT INTO ${into}`, values });
    await stream.toArray();
  }
}

/**
 * Deletes the entries of a source, given by id, or of one HTTP sender, given by the tag that starts its
 * uuids. Running archivers find the target in `removals`, and store no more of it. Returns the rows deleted.
 */
export async function removeEntries(
  client: ClickHouseClient,
  target: string,
  cluster?: string,
): Promise<number> {
  const rows = "source = {target:String} OR startsWith(uuid, concat({target:String}, '-'))";
  const query_params = { target };
  await client.command({ query: 'INSERT INTO removals (target) SELECT {target:String}', query_params });
  const [found] = await select<{ rows: number | string }>(
    client,
    `SELECT count() AS rows FROM entries WHERE ${rows}`,
    query_params,
  );
  await client.command({
    query: `ALTER TABLE entries${onCluster(cluster)} DELETE WHERE ${rows} SETTINGS mutations_sync = 2`,
    query_params,
  });
  return Number(found?.rows);
}
