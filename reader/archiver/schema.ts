// The archive's tables, and the steps that bring an older archive up to them.
import type { ClickHouseClient } from '@clickhouse/client';
import { UsageError } from '../../protocol/errors.ts';
import { select } from './connection.ts';

export interface Layout {
  retentionSeconds: number;
  /** Makes the tables replicated, on every node of this cluster. */
  cluster?: string;
}

const DAY_SECONDS = 86_400;

export function onCluster(cluster: string | undefined): string {
  if (cluster !== undefined && !/^[\w{}-]+$/.test(cluster))
    throw new UsageError('A cluster name has only letters, digits, "_" and "-".');
  return cluster ? ` ON CLUSTER '${cluster}'` : '';
}

function table(name: string, { cluster }: Layout, columns: string, version = ''): string {
  const replica = [
    `'/clickhouse/tables/{shard}/{database}/${name}'`,
    "'{replica}'",
    ...(version ? [version] : []),
  ];
  const engine = cluster
    ? `ReplicatedReplacingMergeTree(${replica.join(', ')})`
    : `ReplacingMergeTree(${version})`;
  return `CREATE TABLE IF NOT EXISTS ${name}${onCluster(cluster)} (${columns}\n) ENGINE = ${engine}`;
}

/** One row for each state that the schema has been in. */
function versionsTable(layout: Layout): string {
  return `${table('schema_versions', layout, '\n  applied DateTime64(6), version UInt32, retention UInt32')} ORDER BY applied`;
}

/** Step N makes version N. A released step never changes, and each must be safe to run twice. */
const MIGRATIONS: ((layout: Layout) => string[])[] = [
  (layout) => [
    `${table(
      'entries',
      layout,
      `
  session LowCardinality(String),
  source LowCardinality(String),
  source_name LowCardinality(String),
  seq UInt64 CODEC(DoubleDelta, ZSTD(1)),
  position UInt64 CODEC(DoubleDelta, ZSTD(1)),
  stored DateTime('UTC') DEFAULT toDateTime(intDiv(position, 1000000), 'UTC') CODEC(DoubleDelta, ZSTD(1)),
  received DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
  time DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
  stream LowCardinality(String),
  kind LowCardinality(String),
  uuid String CODEC(ZSTD(1)),
  type LowCardinality(String),
  level LowCardinality(String),
  message String CODEC(ZSTD(1)),
  content String CODEC(ZSTD(1)),
  cut UInt64 CODEC(ZSTD(1)),
  fields Map(LowCardinality(String), String) CODEC(ZSTD(1)),
  color LowCardinality(Nullable(String)),
  label Nullable(String) CODEC(ZSTD(1)),
  origin_file LowCardinality(String),
  origin_line UInt32 CODEC(ZSTD(1)),
  origin_host LowCardinality(String),
  INDEX by_position position TYPE minmax GRANULARITY 1`,
    )}
PARTITION BY toStartOfHour(stored)
ORDER BY (session, source, seq)
SETTINGS ttl_only_drop_parts = 1, materialize_ttl_recalculate_only = 1, merge_with_ttl_timeout = 600,
  non_replicated_deduplication_window = 100`,
    `${table(
      'sources',
      layout,
      `
  session LowCardinality(String),
  source String,
  memory String CODEC(ZSTD(1)),
  updated DateTime64(3, 'UTC')`,
      'updated',
    )} ORDER BY (session, source)`,
    `${table('removals', layout, "\n  target String, removed DateTime('UTC') DEFAULT now()")} ORDER BY target`,
  ],
];

function retention({ retentionSeconds: seconds, cluster }: Layout): string[] {
  const on = onCluster(cluster);
  return [
    `ALTER TABLE entries${on} MODIFY TTL stored + INTERVAL ${seconds} SECOND`,
    `ALTER TABLE sources${on} MODIFY TTL toDateTime(updated) + INTERVAL ${seconds + DAY_SECONDS} SECOND`,
    // A part goes only when all its rows have expired, so queries must bound the time too.
    `CREATE OR REPLACE VIEW logs${on} AS SELECT * FROM entries FINAL WHERE stored > now() - INTERVAL ${seconds} SECOND`,
  ];
}

/** Everything that makes a new archive. */
export function schemaStatements(layout: Layout): string[] {
  return [versionsTable(layout), ...MIGRATIONS.flatMap((step) => step(layout)), ...retention(layout)];
}

export async function migrate(client: ClickHouseClient, layout: Layout): Promise<void> {
  await client.command({ query: versionsTable(layout) });
  const [current = { version: 0, retention: 0 }] = await select<{ version: number; retention: number }>(
    client,
    'SELECT version, retention FROM schema_versions ORDER BY applied DESC LIMIT 1',
  );
  if (current.version > MIGRATIONS.length) {
    throw new UsageError(
      `The archive has schema version ${current.version}, and this peertail knows only up to ${MIGRATIONS.length}: upgrade it.`,
    );
  }
  if (current.version === MIGRATIONS.length && current.retention === layout.retentionSeconds) return;
  const steps = [...MIGRATIONS.slice(current.version).flatMap((step) => step(layout)), ...retention(layout)];
  const record = `INSERT INTO schema_versions SELECT now64(6), ${MIGRATIONS.length}, ${layout.retentionSeconds}`;
  for (const query of [...steps, record]) await client.command({ query });
}
