// The view `logs`. DuckDB gets only the columns that queries have read, since copying all of the store takes seconds
// and doubles its memory.

import type { AsyncDuckDBConnection } from '@duckdb/duckdb-wasm';
import { TEXT_PARTS } from '../filter/filter.ts';
import type { Kind } from '../store/kind.ts';
import type { Row, Rows } from '../store/rows.ts';
import type { Store } from '../store/store.ts';
import { ALL_FIELDS, arrowStream } from './arrow.ts';
import { fieldColumns } from './columns.ts';

/** A store, or its rows with a narrower list. */
export type Listed = Pick<Store, 'rows' | 'list'>;

type Origin = string | typeof ALL_FIELDS;

const SQL_TYPES: Partial<Record<Kind, string>> = { integer: 'HUGEINT', number: 'DOUBLE', boolean: 'BOOLEAN' };
const PART_ROWS = 8192;
const PART_CHARS = 8 * 1024 * 1024;
/** Each compresses what came before it. */
const CHECKPOINT_ROWS = 122_880;
/** How the tables name their columns, so that they can be found in a plan. */
const COLUMN_NAME = /\bc\d+_\b/g;

export class LogsView {
  private readonly names = new Map<Origin, string>();
  /** What the table `entries` has. */
  private loaded:
    | { list: Listed['list']; columns: Map<string, Origin>; removed: number; newest: Row }
    | undefined;

  constructor(private readonly connection: AsyncDuckDBConnection) {}

  /** Makes `logs` answer `query` as if it had every column. Throws DuckDB's error for a query that it cannot plan. */
  async prepare({ rows, list }: Listed, query: string, isWanted: () => boolean): Promise<void> {
    const fields = fieldColumns(rows.shapes.list());
    const origins: Origin[] = ['level', ...TEXT_PARTS, ...fields.map(({ field }) => field), ALL_FIELDS];
    const all = new Map<string, Origin>(origins.map((origin) => [this.nameOf(origin), origin]));
    await this.connection.query(`${table('planned', all)} ${this.view('planned', fields, all)}`);
    const plan = await this.connection.query(`EXPLAIN (FORMAT json) ${query}`);
    const read = new Set(String(plan.getChildAt(1)?.get(0)).match(COLUMN_NAME));
    const { loaded } = this;
    const isCurrent = loaded?.list === list && loaded.removed === rows.changes.removed;
    const columns = new Map(
      [...all].filter(([name]) => read.has(name) || (isCurrent && loaded.columns.has(name))),
    );
    const isEnough = isCurrent && [...columns.keys()].every((name) => loaded.columns.has(name));
    const next = isEnough ? loaded : { list, columns, removed: rows.changes.removed, newest: -1 };
    const [missing, frozen] = [list.all.filter((row) => row > next.newest), rows.frozen()];
    this.loaded = undefined;
    if (!isEnough)
      await this.connection.query(`DROP TABLE IF EXISTS entries; CHECKPOINT; ${table('entries', columns)}`);
    await this.insert(frozen, missing, next.columns, isWanted);
    this.loaded = { ...next, newest: missing.reduce((newest, row) => Math.max(newest, row), next.newest) };
    await this.connection.query(this.view('entries', fields, next.columns));
  }

  private async insert(
    rows: Rows,
    missing: Int32Array,
    columns: Map<string, Origin>,
    isWanted: () => boolean,
  ): Promise<void> {
    for (let from = 0, to = 0, compressed = 0; from < missing.length; from = to) {
      if (!isWanted()) throw new Error('cancelled');
      for (let chars = 0; to < missing.length && to - from < PART_ROWS && chars < PART_CHARS; to++)
        chars += rows.chars(missing[to] as Row);
      await this.connection.insertArrowFromIPCStream(arrowStream(rows, missing.subarray(from, to), columns), {
        name: 'entries',
        create: false,
      });
      if (to - compressed < CHECKPOINT_ROWS || ![...columns.values()].includes(ALL_FIELDS)) continue;
      await this.connection.query('CHECKPOINT');
      compressed = to;
    }
  }

  private nameOf(origin: Origin): string {
    const name = this.names.get(origin) ?? `c${this.names.size}_`;
    this.names.set(origin, name);
    return name;
  }

  private view(from: string, fields: ReturnType<typeof fieldColumns>, present: Map<string, Origin>): string {
    const value = (origin: Origin): string =>
      present.has(this.nameOf(origin)) ? this.nameOf(origin) : `NULL::${typeOf(origin)}`;
    const selected = [
      `epoch_ms(${from}.ms::BIGINT) AS time`,
      ...['level', 'source', 'stream', 'message', 'color', 'label'].map(
        (part) => `${value(part)} AS ${part}`,
      ),
      ...fields.map(
        ({ name, field, kind }) =>
          `TRY_CAST(${value(field)} AS ${SQL_TYPES[kind] ?? 'VARCHAR'}) AS ${identifier(name)}`,
      ),
      `${value('raw')} AS raw, ${value(ALL_FIELDS)} AS data`,
    ];
    return `CREATE OR REPLACE VIEW logs AS SELECT ${selected.join(', ')} FROM ${from};`;
  }
}

function table(name: string, columns: Map<string, Origin>): string {
  return `CREATE OR REPLACE TABLE ${name} (${['ms DOUBLE', ...[...columns].map(([column, origin]) => `${column} ${typeOf(origin)}`)]});`;
}

function typeOf(origin: Origin): string {
  return origin === ALL_FIELDS ? 'MAP(VARCHAR, VARCHAR)' : 'VARCHAR';
}

function identifier(name: string): string {
  return `"${name.replaceAll('"', '""').replaceAll('\0', '\ufffd')}"`;
}
