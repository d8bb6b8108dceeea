// The tables that hold the entries, and the view `entries` over all of them.
import type { AsyncDuckDBConnection } from '@duckdb/duckdb-wasm';
import { chunkStream, idStream } from './arrow.ts';
import { type Chunk, pageOf, TEXT_COLUMNS } from './chunk.ts';

// Every search reads these two, and would take twice as long if it had to unpack them.
const UNCOMPRESSED = ['message', 'raw'];
const TEXTS = TEXT_COLUMNS.map(
  (name) => `${name} VARCHAR ${UNCOMPRESSED.includes(name) ? 'USING COMPRESSION uncompressed' : ''}`,
);
const COLUMNS = `(id DOUBLE, ms DOUBLE, ${TEXTS}, data MAP(VARCHAR, VARCHAR))`;
export const PAGE_SCHEMA = `
  CREATE TABLE no_entries ${COLUMNS};
  CREATE VIEW entries AS FROM no_entries;`;

export class Pages {
  /** Rows in each page's table. */
  private readonly counts = new Map<number, number>();

  constructor(
    private readonly connection: AsyncDuckDBConnection,
    private readonly isBeingRead: () => boolean,
  ) {}

  async insert(chunk: Chunk): Promise<void> {
    if (chunk.length === 0) return;
    const { page } = chunk;
    const count = this.counts.get(page);
    this.counts.set(page, (count ?? 0) + chunk.length);
    if (count === undefined) {
      // This compresses the finished pages. It would wait for a reader, on the only thread that there is.
      if (page > 0 && !this.isBeingRead()) await this.connection.query('CHECKPOINT');
      await this.connection.query(`CREATE TABLE page_${page} ${COLUMNS}; ${this.view()}`);
    }
    await this.connection.insertArrowFromIPCStream(chunkStream(chunk), {
      name: `page_${page}`,
      create: false,
    });
  }

  async delete(ids: number[]): Promise<void> {
    if (ids.length === 0) return;
    const pages = new Set<number>();
    for (const page of ids.map(pageOf)) {
      this.counts.set(page, (this.counts.get(page) ?? 0) - 1);
      pages.add(page);
    }
    const statements = [...pages].map((page) => {
      if (this.counts.get(page)) return `DELETE FROM page_${page} WHERE id IN (FROM picked);`;
      this.counts.delete(page);
      return `${this.view()} DROP TABLE page_${page};`;
    });
    await this.pick(ids);
    await this.connection.query(statements.join(''));
  }

  /** Fills the table `picked`, for a query to join with. */
  async pick(ids: ArrayLike<number>): Promise<void> {
    await this.connection.query('CREATE OR REPLACE TABLE picked (id DOUBLE)');
    if (ids.length > 0)
      await this.connection.insertArrowFromIPCStream(idStream(ids), { name: 'picked', create: false });
  }

  private view(): string {
    const tables = ['no_entries', ...[...this.counts.keys()].map((page) => `page_${page}`)];
    return `CREATE OR REPLACE VIEW entries AS ${tables.map((table) => `FROM ${table}`).join(' UNION ALL ')};`;
  }
}
