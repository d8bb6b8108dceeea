// The dashboard's back end, in a worker: takes batches, keeps them, and answers the page's questions.
import { messageOf } from '../../../protocol/errors.ts';
import { type Batch, lastOf, type SourceInfo } from '../../../protocol/record.ts';
import type { Entry } from '../../entry.ts';
import { type Filter, selectsAll } from '../../filter/filter.ts';
import type { SourceBatch } from '../../session-file.ts';
import type { SourceMemory } from '../../source.ts';
import type { Table } from '../db/console.ts';
import { Index } from '../db/index.ts';
import * as queries from '../db/queries.ts';
import { literal, namedSql, whereSql } from '../db/where.ts';
import type { Format } from '../export/formats.ts';
import { Journal, type SessionName } from '../storage/journal.ts';
import type { Floors } from './blocks.ts';
import { joinSmall, takeNewest } from './join.ts';
import { Listing } from './listing.ts';
import type { Buckets, EngineEvent, Move, Rule, Shown } from './messages.ts';
import type { Row } from './row.ts';
import { Store } from './store.ts';

const MAX_GROUP_ENTRIES = 1000;
const FILE_STEP_RECORDS = 8000;

export class Engine {
  private maxEntries = 0;
  private store: Store = this.newStore({});
  private index = new Index();
  private readonly listing: Listing;
  private journal: Journal | undefined;
  private ready: Promise<void> = Promise.resolve();
  private readonly sources = new Map<string, SourceMemory>();
  private readonly opened = Date.now();
  private live = false;
  private searches = 0;

  constructor(private readonly emit: (event: EngineEvent) => void) {
    this.listing = new Listing(this.store, emit);
  }

  /** Resolves once all that this browser had stored of the session is back. */
  async restore(name: SessionName, known: SourceMemory[]): Promise<void> {
    for (const source of known) this.sources.set(source.info.id, source);
    const journal = new Journal(name, (text) => this.emit({ type: 'notice', text }));
    this.journal = journal;
    this.ready = journal.floors().then((floors) => this.reset(floors));
    await this.ready;
    const { store } = this;
    for await (const page of journal.newestFirst(this.sources)) {
      if (store !== this.store) return;
      await this.addAll(page);
    }
  }

  /** Throws a UsageError for a damaged file. */
  async openFile(file: Blob): Promise<SourceMemory[]> {
    const { decodeSessionFile } = await import('../../session-file.ts');
    const { sources, batches } = decodeSessionFile(new Uint8Array(await file.arrayBuffer()));
    for (const source of sources) this.sources.set(source.info.id, source);
    while (batches.length > 0)
      await this.addAll(takeNewest(batches, FILE_STEP_RECORDS, ({ batch }) => batch.count));
    return sources;
  }

  /** Resolves when the batch is stored and the database has room for more. */
  async batch(info: SourceInfo, batch: Batch): Promise<void> {
    await this.ready;
    const source = this.remember(info);
    const arrivals = this.store.blocks.add(source.info, batch);
    source.cursor = Math.max(source.cursor, lastOf(batch));
    // Begun first, so that the disk works while we parse.
    const blocks = arrivals.map(({ block }) => block);
    const written = this.journal?.write(source, blocks, this.store.rows.length + batch.count);
    this.live = true;
    for (const arrival of arrivals) this.store.apply(arrival);
    this.live = false;
    await Promise.all([written, this.commit()]);
  }

  /** Gives whether any of it was new. The user asked for it, so it may bring back what was cleared. */
  async addHistory(batches: SourceBatch[]): Promise<boolean> {
    await this.ready;
    const { nextId } = this.store;
    await this.addAll(batches, true);
    return this.store.nextId > nextId;
  }

  /** For batches that need no keeping: those from storage, a file or an archive. */
  private async addAll(batches: SourceBatch[], evenCleared = false): Promise<void> {
    for (const { source, batch } of joinSmall(batches)) {
      try {
        for (const arrival of this.store.blocks.add(this.remember(source).info, batch, evenCleared))
          this.store.apply(arrival);
      } catch (error) {
        const text = `Skipped ${batch.count} records of ${source.name}: ${messageOf(error)}.`;
        this.emit({ type: 'notice', text });
      }
    }
    await this.commit();
  }

  async source({ info, cursor, ...rest }: SourceMemory): Promise<void> {
    await this.ready;
    const source = this.remember(info);
    Object.assign(source, rest, { cursor: Math.max(cursor, source.cursor) });
    await this.journal?.write(source, [], this.store.rows.length);
  }

  async setMaxEntries(maxEntries: number): Promise<void> {
    this.maxEntries = maxEntries;
    await this.commit();
  }

  /** Frees all memory, the database's too, which only ending its worker can do. */
  async clear(): Promise<void> {
    const floors = this.store.blocks.tops();
    for (const { info, cursor } of this.sources.values())
      floors[info.id] = Math.max(cursor, floors[info.id] ?? 0);
    this.reset(floors);
    await this.journal?.clear(floors);
  }

  /** Gives false if a later filter overtook it. Throws a UsageError for a bad regex. */
  async setFilter(filter: Filter): Promise<boolean> {
    const turn = ++this.searches;
    const search = selectsAll(filter) ? undefined : (await import('./lens.ts')).compileSearch(filter);
    await this.ready;
    return (
      turn === this.searches &&
      this.listing.select(search, (wanted) => this.rowsWhere(whereSql(filter), wanted))
    );
  }

  /** Gives each rule's error, or an empty string. */
  async setRules(rules: Rule[]): Promise<string[]> {
    const compiled = rules.length > 0 ? (await import('./lens.ts')).compileRules(rules) : undefined;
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
    const { encodeSessionFile } = await import('../../session-file.ts');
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

  private commit(): Promise<void> {
    const commit = this.store.commit(this.maxEntries);
    this.listing.committed(commit);
    const newest = commit.evicted.at(-1);
    if (newest) void this.journal?.forget(newest);
    return this.index.room();
  }

  private remember(info: SourceInfo): SourceMemory {
    const source = this.sources.get(info.id) ?? { info, cursor: 0, missed: 0 };
    this.sources.set(info.id, source);
    return source;
  }

  private reset(floors: Floors): void {
    const { nextId } = this.store;
    this.store = this.newStore(floors, nextId);
    if (nextId > 0) this.restartIndex('The entries were cleared.');
    this.listing.restart(this.store);
  }

  private newStore(floors: Floors, nextId = 0): Store {
    const added = (row: Row, entry: Entry): void => {
      this.index.add(row.id, entry);
      this.listing.added(row, entry);
    };
    const confetti = (received: number): void => {
      if (this.live && received >= this.opened) this.emit({ type: 'confetti' });
    };
    return new Store(floors, { added, removed: (row) => this.index.remove(row.id), confetti }, nextId);
  }

  private restartIndex(reason: string): void {
    const { rows, blocks } = this.store;
    this.index.close(reason);
    this.index = new Index();
    if (rows.length > 0) this.index.fill(rows, (row) => blocks.entryOf(row));
  }
}
