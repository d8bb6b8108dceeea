// Runs the user's own SQL: one SELECT at a time, on the view `logs`.

import type { AsyncDuckDB, AsyncDuckDBConnection } from '@duckdb/duckdb-wasm';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import type { Kind } from '../store/kind.ts';
import type { Column } from './columns.ts';
import { type Listed, LogsView } from './logs-view.ts';

/** Values are as DuckDB prints them, so no digit is lost. */
export interface Table {
  columns: Column[];
  rows: (string | null)[][];
  /** Whether the result had more rows than the limit. */
  cut: boolean;
}

// With statistics, the plan of a query on an empty table would read no column. See LogsView.
const SETUP = `
  ATTACH ':memory:' AS session (COMPRESS);
  USE session;
  SET disabled_optimizers = 'statistics_propagation';
  SET checkpoint_threshold = '1TB';
  SET autoinstall_known_extensions = false;
  SET autoload_known_extensions = false;
  SET enable_external_access = false;
  SET lock_configuration = true;`;

// DuckDB's json and icu extensions are downloads. These stand in for the parts that logs need.
const MACROS = `
  CREATE MACRO json_extract(fields, path) AS fields[regexp_replace(path, '^\\$\\.', '')];
  CREATE MACRO json_extract_string(fields, path) AS json_extract(fields, path);
  CREATE MACRO "->>"(fields, path) AS json_extract(fields, path);
  CREATE MACRO json_keys(fields) AS map_keys(fields);
  CREATE MACRO now() AS make_timestamp(epoch_us(get_current_timestamp()));`;

const KINDS: [RegExp, Kind][] = [
  [/^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/, 'integer'],
  [/^(DOUBLE|FLOAT|DECIMAL\(.*\))$/, 'number'],
  [/^BOOLEAN$/, 'boolean'],
];

export class Console {
  private readonly logs: LogsView;
  private cancelled = false;

  private constructor(private readonly connection: AsyncDuckDBConnection) {
    this.logs = new LogsView(connection);
  }

  /** Shuts the database off from files and the network. */
  static async open(db: AsyncDuckDB): Promise<Console> {
    const connection = await db.connect();
    await connection.query(SETUP + MACROS);
    return new Console(connection);
  }

  /** One at a time. */
  async run(store: Listed, text: string, limit: number): Promise<Table> {
    this.cancelled = false;
    // query() admits one SELECT and nothing else. A NUL would end the statement early.
    const result = `query('${text.replaceAll('\0', '').replaceAll("'", "''")}')`;
    try {
      await this.logs.prepare(store, `FROM ${result}`, () => !this.cancelled);
      const described = await this.rows(`SELECT column_name, column_type FROM (DESCRIBE FROM ${result})`);
      const columns = described.map(([name, type]) => ({
        name: name ?? '',
        kind: KINDS.find(([pattern]) => pattern.test(type ?? ''))?.[1] ?? 'text',
      }));
      const rows = await this.rows(`SELECT COLUMNS(*)::VARCHAR FROM ${result} LIMIT ${limit + 1}`);
      return { columns, rows: rows.slice(0, limit), cut: rows.length > limit };
    } catch (error) {
      throw new UsageError(this.cancelled ? 'The query was cancelled.' : explain(messageOf(error)));
    } finally {
      // A query that was cancelled holds its tables until the next one.
      await this.connection.query('SELECT 1');
    }
  }

  async cancel(): Promise<void> {
    this.cancelled = true;
    await this.connection.cancelSent();
  }

  private async rows(sql: string): Promise<Table['rows']> {
    if (this.cancelled) throw new Error('cancelled');
    const rows: Table['rows'] = [];
    for await (const batch of await this.connection.send(sql)) {
      const columns = batch.schema.fields.map((_, index) => batch.getChildAt(index));
      for (let row = 0; row < batch.numRows; row++) rows.push(columns.map((column) => column?.get(row)));
    }
    return rows;
  }
}

function explain(message: string): string {
  if (message.includes('Expected a single SELECT'))
    return 'This console is read-only: write one SELECT statement.';
  if (/disabled (by|through) configuration|extension/i.test(message)) {
    return `Files, the network and extensions are out of reach here. ${message.split('\n')[0]}`;
  }
  // The line that DuckDB quotes is our wrapper, not what the user wrote.
  return message.replace(/\s*LINE \d+:.*/s, '');
}
