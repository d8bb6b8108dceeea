// Runs the user's own SQL: one SELECT at a time, on the view `logs`.
import type { AsyncDuckDBConnection } from '@duckdb/duckdb-wasm';
import { messageOf, UsageError } from '../../../protocol/errors.ts';
import type { FieldInfo, Kind } from '../engine/fields.ts';
import { type Column, fieldColumns } from './columns.ts';
import { identifier, literal, namedSql } from './where.ts';

/** Values are as DuckDB prints them, so no digit is lost. */
export interface Table {
  columns: Column[];
  rows: (string | null)[][];
  /** Whether the result had more rows than the limit. */
  cut: boolean;
}

// DuckDB's json and icu extensions are downloads. These stand in for the parts that logs need.
export const MACROS = `
  CREATE MACRO json_extract(fields, path) AS fields[regexp_replace(path, '^\\$\\.', '')];
  CREATE MACRO json_extract_string(fields, path) AS json_extract(fields, path);
  CREATE MACRO "->>"(fields, path) AS json_extract(fields, path);
  CREATE MACRO json_keys(fields) AS map_keys(fields);
  CREATE MACRO now() AS make_timestamp(epoch_us(get_current_timestamp()));`;

const SQL_TYPES: Partial<Record<Kind, string>> = { integer: 'HUGEINT', number: 'DOUBLE', boolean: 'BOOLEAN' };
const KINDS: [RegExp, Kind][] = [
  [/^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/, 'integer'],
  [/^(DOUBLE|FLOAT|DECIMAL\(.*\))$/, 'number'],
  [/^BOOLEAN$/, 'boolean'],
];

export class Console {
  busy = false;
  private cancelled = false;

  /** The user's queries have a connection to themselves, so that they can be cancelled. */
  constructor(
    private readonly connection: AsyncDuckDBConnection,
    private readonly owner: AsyncDuckDBConnection,
  ) {}

  /** Gives `logs` a typed column for each field. Comes before each `run`. */
  async describe(fields: FieldInfo[]): Promise<void> {
    this.cancelled = false;
    const typed = fieldColumns(fields).map(({ name, field, kind }) => {
      return `, TRY_CAST(${namedSql(field)} AS ${SQL_TYPES[kind] ?? 'VARCHAR'}) AS ${identifier(name)}`;
    });
    await this.owner.query(`CREATE OR REPLACE VIEW logs AS
      SELECT epoch_ms(entries.ms::BIGINT) AS time, level, source, stream, message, color, label ${typed.join('')}, raw, data
      FROM entries`);
    this.busy = true;
  }

  async run(text: string, limit: number): Promise<Table> {
    // query() admits one SELECT and nothing else.
    const result = `query(${literal(text.replaceAll('\0', ''))})`;
    try {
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
      this.busy = false;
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
