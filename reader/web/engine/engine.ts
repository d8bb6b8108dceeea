// The dashboard's back end, in a worker: answers the page's questions about the entries that it holds.
import type { Entry } from '../../decode/entry.ts';
import { type Filter, selectsAll } from '../../filter/filter.ts';
import type { Table } from '../db/console.ts';
import * as queries from '../db/queries.ts';
import { literal, namedSql, whereSql } from '../db/where.ts';
import type { Format } from '../export/formats.ts';
import { Ingest } from './ingest.ts';
import type { Buckets, Move, Rule, Shown } from './messages.ts';
import type { Row } from './row.ts';

const MAX_GROUP_ENTRIES = 1000;

export class Engine extends Ingest {
  private searches = 0;

  /** Gives false if a later filter overtook it. Throws a UsageError for a bad regex. */
  async setFilter(filter: Filter, lastRun?: string): Promise<boolean> {
    const turn = ++this.searches;
    const search = selectsAll(filter)
      ? undefined
      : (await import('./matcher.ts')).compileSearch(filter, lastRun);
    await this.ready;
    return (
      turn === this.searches &&
      this.listing.select(search, (wanted) => this.rowsWhere(whereSql(filter, lastRun), wanted))
    );
  }

  /** Gives each rule's error, or an empty string. */
  async setRules(rules: Rule[]): Promise<string[]> {
    const compiled = rules.length > 0 ? (await import('./matcher.ts')).compileRules(rules) : undefined;
    this.listing.setRules(compiled);
    return compiled?.errors ?? [];
  }

  move(move: Move, span: number): void {
    this.listing.move(move, span);
  }

  pause(paused: boolean): void {
    this.listing.pause(paused);
  }

  entry(id: string): Shown | undefined {
    const row = this.store.find(id);
    return row && this.listing.show(row);
  }

  /** Starts the database ahead of the first question. */
  warmUp(): Promise<void> {
    return this.index.start();
  }

  /** The commonest values of a name, among the listed entries or, given a prefix to complete, among all. */
  topValues(name: string, prefix?: string): Promise<queries.ValueCount[]> {
    const scope = prefix === undefined ? this.listing.scope : undefined;
    return this.index.ask((db) => queries.topValues(db, scope, name, prefix ?? ''));
  }

  series(name: string, buckets: Buckets): Promise<queries.Point[]> {
    const { scope } = this.listing;
    return this.index.ask((db) => queries.series(db, scope, name, buckets));
  }

  groups(name: string, order: queries.GroupOrder): Promise<queries.Groups> {
    const { scope } = this.listing;
    return this.index.ask((db) => queries.groups(db, scope, name, order));
  }

  /** A group's first entries, whatever the filter, since a part of a trace misleads. */
  async group(name: string, text: string): Promise<{ entries: Entry[]; total: number }> {
    const rows = await this.rowsWhere(`${namedSql(name)} = ${literal(text)}`);
    const entries = rows.slice(0, MAX_GROUP_ENTRIES).map((row) => this.store.blocks.entryOf(row));
    return { entries, total: rows.length };
  }

  sql(text: string, limit: number): Promise<Table> {
    return this.index.sql(text, this.store.fields.list(), limit);
  }

  async cancelSql(): Promise<void> {
    if (!(await this.index.cancel())) this.restartIndex('The query was cancelled.');
  }

  /** The listed entries, or the whole result of a query. */
  async exportResult(format: Format, sql?: string): Promise<Blob> {
    const { entrySheet, FORMATS, tableSheet } = await import('../export/formats.ts');
    if (sql !== undefined) return FORMATS[format](tableSheet(await this.sql(sql, this.maxEntries)));
    const { blocks, fields } = this.store;
    return FORMATS[format](entrySheet([...this.listing.rows], (row) => blocks.entryOf(row), fields.list()));
  }

  async exportSession(): Promise<Blob> {
    const { encodeSessionFile } = await import('../../format/session-file.ts');
    const batches = this.store.blocks.oldestFirst().map((block) => ({ source: block.source, batch: block }));
    return new Blob(encodeSessionFile({ sources: [...this.sources.values()], batches }) as BlobPart[]);
  }

  private async rowsWhere(condition: string, wanted = (): boolean => true): Promise<Row[]> {
    if (this.store.rows.length === 0) return [];
    const ids = await this.index.ask(async (db) => (wanted() ? queries.idsWhere(db, condition) : []));
    let least = this.store.nextId;
    for (const id of ids) if (id < least) least = id;
    const passes = new Uint8Array(this.store.nextId - least);
    for (const id of ids) passes[id - least] = 1;
    return this.store.rows.filter((row) => passes[row.id - least] === 1);
  }
}
