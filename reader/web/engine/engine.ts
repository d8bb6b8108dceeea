// The dashboard's back end, in a worker: answers the page's questions about the entries that it holds.

import type { Note } from '../../../protocol/together/messages.ts';
import type { Entry } from '../../decode/entry.ts';
import { type Filter, selectsAll } from '../../filter/filter.ts';
import type { Table } from '../../sql/console.ts';
import type { Buckets, GroupOrder, Groups, Percentiles, Point, ValueCount } from '../../store/aggregates.ts';
import type { Excerpt } from '../../together/story.ts';
import { duckdbProgram } from '../db/program.ts';
import type { Format } from '../export/formats.ts';
import type { Comparison, PatternPage, PatternQuestion } from './causes.ts';
import { Ingest } from './ingest.ts';
import type { Move, Rule, Shown } from './messages.ts';

const aggregates = (): Promise<typeof import('../../store/aggregates.ts')> =>
  import('../../store/aggregates.ts');

const MAX_GROUP_ENTRIES = 1000;
const MAX_EXCERPT_LENGTH = 1000;

export class Engine extends Ingest {
  private searches = 0;
  private byStatedTime = false;
  /** A file's pins hold whatever the page says, since it may not have heard of them yet. */
  private readonly pinnedInFiles: string[] = [];

  /** Gives false if a later filter overtook it. Throws a UsageError for a bad regex. */
  async setFilter(filter: Filter, lastRun?: string): Promise<boolean> {
    const turn = ++this.searches;
    const search = selectsAll(filter)
      ? undefined
      : (await import('./matcher.ts')).compileSearch(filter, lastRun);
    await this.ready;
    return turn === this.searches && this.listing.select(search);
  }

  /** Gives each rule's error, or an empty string. */
  async setRules(rules: Rule[]): Promise<string[]> {
    const compiled = rules.length > 0 ? (await import('./matcher.ts')).compileRules(rules) : undefined;
    this.listing.setRules(compiled);
    return compiled?.errors ?? [];
  }

  async setOrder(byStatedTime: boolean): Promise<void> {
    this.byStatedTime = byStatedTime;
    const Stated = byStatedTime ? (await import('../../store/stated-list.ts')).StatedList : undefined;
    if (byStatedTime === this.byStatedTime) this.listing.setOrder(Stated);
  }

  /** Session files and log files. Gives why any could not be opened. */
  async openFiles(files: File[]): Promise<string[]> {
    const { readFiles } = await import('./files.ts');
    return readFiles(files, {
      add: (batches) => this.addAll(batches),
      warn: (text) => this.emit({ type: 'notice', text }),
      pin: (notes) => {
        this.pinnedInFiles.push(...notes.map(({ entry }) => entry));
        this.pinned.push(...this.pinnedInFiles);
        this.emit({ type: 'notes', notes });
      },
      report: (reading) => {
        for (const source of reading.sources) this.sources.set(source.info.id, source);
        this.emit({ type: 'reading', reading });
      },
    });
  }

  async patterns(question: PatternQuestion): Promise<PatternPage> {
    return (await import('./causes.ts')).listPatterns(
      () => ({ store: this.store, listed: this.listing.list }),
      question,
    );
  }

  /** The entries that pass `inside`, against the others that pass `outside`. */
  async compare(inside: Filter, outside: Filter, lastRun?: string): Promise<Comparison> {
    return (await import('./causes.ts')).compareSelection(this.store, inside, outside, lastRun);
  }

  move(move: Move, span: number): void {
    this.listing.move(move, span);
  }

  pause(paused: boolean): void {
    this.listing.pause(paused);
  }

  entry(id: string): Shown | undefined {
    const row = this.store.find(id);
    return row === undefined ? undefined : this.listing.show(row);
  }

  /** Keeps these entries, given with their records' numbers, from eviction. Leaves out those that it never had. */
  async pin(pins: Map<string, number>): Promise<Map<string, Excerpt | 'cleared'>> {
    await this.ready;
    this.pinned = [...this.pinnedInFiles, ...pins.keys()];
    const found = new Map<string, Excerpt | 'cleared'>();
    for (const [id, seq] of pins) {
      const row = this.store.find(id);
      if (this.store.hasCleared(id, seq)) found.set(id, 'cleared');
      if (row === undefined) continue;
      const { time, level, source, message } = this.store.rows.entry(row);
      found.set(id, { time, level, source, message: message.slice(0, MAX_EXCERPT_LENGTH) });
    }
    return found;
  }

  /** Downloads DuckDB while the server is still there, and loads what the first search and facet need. */
  async warmUp(): Promise<void> {
    await Promise.allSettled([duckdbProgram(), import('./matcher.ts'), aggregates()]);
  }

  /** Ahead of the first query. */
  startDatabase(): void {
    this.database.start();
  }

  /** The commonest values of a name, among the listed entries or, given a prefix to complete, among all. */
  async topValues(name: string, prefix?: string): Promise<ValueCount[]> {
    const { topValues } = await aggregates();
    return topValues(
      this.store.rows,
      (prefix === undefined ? this.listing : this.store).list.all,
      name,
      prefix,
    );
  }

  async series(name: string, buckets: Buckets): Promise<Point[]> {
    return (await aggregates()).series(this.store.rows, this.listing.list.all, name, buckets);
  }

  async percentiles(name: string): Promise<Percentiles | undefined> {
    return (await aggregates()).percentiles(this.store.rows, this.listing.list.all, name);
  }

  async groups(name: string, order: GroupOrder): Promise<Groups> {
    return (await aggregates()).groups(this.store.rows, this.listing.list.all, name, order);
  }

  /** A group's first entries, whatever the filter, since a part of a trace misleads. */
  group(name: string, text: string): { entries: Entry[]; total: number } {
    const { rows, list } = this.store;
    const column = rows.columnNamed(name);
    const members = list.all.filter((row) => column(row) === text);
    return {
      entries: Array.from(members.subarray(0, MAX_GROUP_ENTRIES), (row) => rows.entry(row)),
      total: members.length,
    };
  }

  async sql(text: string, limit: number): Promise<Table> {
    await this.ready;
    return this.database.run(this.store, text, limit);
  }

  async cancelSql(): Promise<void> {
    if (!(await this.database.cancel())) this.restartDatabase('The query was cancelled.');
  }

  /** The listed entries, or the whole result of a query. */
  async exportResult(format: Format, sql?: string): Promise<Blob> {
    const { entrySheet, FORMATS, tableSheet } = await import('../export/formats.ts');
    if (sql !== undefined) return FORMATS[format](tableSheet(await this.sql(sql, this.maxEntries)));
    return FORMATS[format](entrySheet(this.store.rows, this.listing.list.all.slice()));
  }

  async exportSession(notes?: Note[]): Promise<Blob> {
    const { encodeSessionFile } = await import('../../format/session-file.ts');
    const batches = this.store.blocks.oldestFirst().map((block) => ({ source: block.source, batch: block }));
    return new Blob(encodeSessionFile({ sources: [...this.sources.values()], batches, notes }) as BlobPart[]);
  }
}
