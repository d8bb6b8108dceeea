// Reads stored records back as batches. Every query is bounded in rows, bytes and time.
import type { ClickHouseClient } from '@clickhouse/client';
import { encodeBatch } from '../../protocol/stream/batch.ts';
import { type HistoryQuery, MAX_PAGE_RECORDS, type Span } from '../../protocol/stream/messages.ts';
import { type Batch, type LogRecord, MAX_SEQ } from '../../protocol/stream/record.ts';
import { matcher } from '../filter/match.ts';
import { parseFilter } from '../filter/parse.ts';
import { select } from './connection.ts';
import { whereOf } from './where.ts';

const PAGE_BYTES = 1024 * 1024;
const BATCH_CHARS = 256 * 1024;
const LIMITS = 'SETTINGS max_execution_time = 10, max_memory_usage = 1000000000, precise_float_parsing = 1';
// A search widens from a short stretch of time, and hands back its place if it finds nothing for long.
const FIRST_SPAN_US = 10e6;
const SPAN_GROWTH = 8;
const MAX_SPAN_US = 86_400e6;
const SEARCH_MS = 2000;
const MAX_SPANS = 1000;
const RECORD =
  'source, seq, position, toUnixTimestamp64Milli(received) AS ms, stream, kind, content, cut, uuid';

/** A server may send 64-bit integers as strings. */
type Integer = number | string;
type Row = Record<'source' | 'stream' | 'kind' | 'content' | 'uuid', string> &
  Record<'seq' | 'position' | 'ms' | 'cut', Integer>;

export interface StoredPage {
  batches: { sourceId: string; batch: Batch }[];
  next?: string;
  spans?: Omit<Span, 'name'>[];
}

export class History {
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly client: ClickHouseClient,
    private readonly session: string,
    private readonly retentionSeconds: number,
  ) {}

  /** Throws a UsageError for a malformed filter. */
  async page(
    { filter = '', before, after, sinceMs, limit }: HistoryQuery,
    left: AbortSignal,
  ): Promise<StoredPage> {
    const parsed = parseFilter(filter);
    // Only this checks the regexes.
    matcher(parsed);
    const { condition, params } = whereOf(parsed);
    const forward = after !== undefined || sinceMs !== undefined;
    const now = Date.now();
    // The positions still to search. They run a little ahead of the clock under load.
    let low = Math.max(
      (now - Math.min(sinceMs ?? now, this.retentionSeconds * 1000)) * 1000,
      Number(after ?? 0) + 1,
    );
    let high = Math.min((now + 1000) * 1000, Number(before ?? Number.POSITIVE_INFINITY) - 1);
    const start = low;
    const rows: Row[] = [];
    let room = { rows: Math.min(limit, MAX_PAGE_RECORDS), bytes: PAGE_BYTES };

    for (let span = FIRST_SPAN_US; low <= high; span = Math.min(span * SPAN_GROWTH, MAX_SPAN_US)) {
      const stretch = forward
        ? { low, high: Math.min(high, low + span) }
        : { low: Math.max(low, high - span), high };
      const found = await this.search(stretch, condition, params, forward, room, left);
      rows.push(...found);
      room = {
        rows: room.rows - found.length,
        bytes: room.bytes - found.reduce((sum, row) => sum + Buffer.byteLength(row.content + row.stream), 0),
      };
      const full = room.rows <= 0 || room.bytes <= 0;
      const reached = full ? Number(found.at(-1)?.position) : forward ? stretch.high : stretch.low;
      if (forward) low = reached + 1;
      else high = reached - 1;
      if (full || Date.now() - now > SEARCH_MS) break;
    }
    const all = filter ? await this.withRelated(rows, left) : rows;
    const batches = batchesOf(all.sort((a, b) => Number(a.position) - Number(b.position)));
    const next = low > high ? undefined : String(forward ? low - 1 : high + 1);
    return { batches, next, spans: forward ? await this.spans(start, low - 1, left) : undefined };
  }

  /** The first run of consecutive records that the store has after `after`. */
  async following(source: string, after: number, left: AbortSignal): Promise<Batch[]> {
    const rows = await this.rows(
      within(
        `SELECT ${RECORD} FROM entries WHERE ${this.scope()} AND source = {source:String} AND seq > ${after}`,
        'seq',
        {
          rows: MAX_PAGE_RECORDS,
          bytes: PAGE_BYTES,
        },
      ),
      { source },
      left,
    );
    const unique = rows.filter((row, index) => row.seq !== rows[index - 1]?.seq);
    return batchesOf(unique.filter((row, index) => Number(row.seq) === Number(unique[0]?.seq) + index)).map(
      ({ batch }) => batch,
    );
  }

  private async search(
    stretch: { low: number; high: number },
    condition: string,
    params: object,
    forward: boolean,
    room: PageBudget,
    left: AbortSignal,
  ): Promise<Row[]> {
    const order = `position ${forward ? 'ASC' : 'DESC'}`;
    const matching = (low: Integer, high: Integer): string => `${this.between(low, high)} AND ${condition}`;
    // Positions first, so that the wide columns are read only for the rows that are sent.
    const [edges] = await this.rows<{ low: Integer; high: Integer }>(
      `SELECT min(position) AS low, max(position) AS high
       FROM (SELECT position ${matching(stretch.low, stretch.high)} ORDER BY ${order} LIMIT ${room.rows})`,
      params,
      left,
    );
    if (!edges || Number(edges.high) === 0) return [];
    return this.rows(
      within(`SELECT ${RECORD} ${matching(edges.low, edges.high)}`, order, room),
      params,
      left,
    );
  }

  /** Lets a reader count the holes in what it got, even where a filter leaves out most records. */
  private async spans(low: number, high: number, left: AbortSignal): Promise<StoredPage['spans']> {
    const found = await this.rows<{ id: string } & Record<'first' | 'last' | 'count', Integer>>(
      `SELECT source AS id, min(seq) AS first, max(seq) AS last, uniqExact(seq) AS count
       ${this.between(low, high)} GROUP BY source LIMIT ${MAX_SPANS + 1}`,
      {},
      left,
    );
    if (found.length > MAX_SPANS) return undefined;
    return found.map(({ id, first, last, count }) => ({ id, first: +first, last: +last, count: +count }));
  }

  /** Later calls may have recoloured, replaced or removed a Ray entry that matched, so they come too. */
  private async withRelated(rows: Row[], left: AbortSignal): Promise<Row[]> {
    const calls = rows.filter((row) => row.uuid);
    if (calls.length === 0) return rows;
    const positions = calls.map((row) => Number(row.position));
    const related = await this.rows(
      within(
        `SELECT ${RECORD} FROM entries WHERE ${this.scope()} AND has(splitByChar(',', {sources:String}), source) AND (source, uuid) IN
         (SELECT source, uuid FROM entries WHERE ${this.scope()} AND position IN (${positions})) AND position NOT IN (${positions})`,
        'position DESC',
        { rows: MAX_PAGE_RECORDS, bytes: PAGE_BYTES },
      ),
      { sources: [...new Set(calls.map((row) => row.source))].join() },
      left,
    );
    // The last row may be far over the bytes asked for, and a message must hold the whole page.
    return [...rows, ...related.filter((row) => row.content.length < PAGE_BYTES / 4)];
  }

  private between(low: Integer, high: Integer): string {
    return `FROM entries WHERE ${this.scope()} AND position BETWEEN ${low} AND ${high}
      AND stored BETWEEN toDateTime(intDiv(${low}, 1000000)) AND toDateTime(intDiv(${high}, 1000000))`;
  }

  /** An archive may hold a record that is numbered beyond what a message can carry. */
  private scope(): string {
    return `session = {session:String} AND stored > now() - INTERVAL ${this.retentionSeconds} SECOND AND seq <= ${MAX_SEQ}`;
  }

  /** One at a time, so that readers cannot crowd out the inserts. */
  private rows<Result = Row>(query: string, params: object, left: AbortSignal): Promise<Result[]> {
    const result = this.turn.then(() => {
      left.throwIfAborted();
      return select<Result>(this.client, `${query} ${LIMITS}`, { ...params, session: this.session });
    });
    this.turn = result.catch(() => {});
    return result;
  }
}

interface PageBudget {
  rows: number;
  bytes: number;
}

/** The first rows in this order, up to the one that fills the room. */
function within(query: string, order: string, room: PageBudget): string {
  const size = '(length(content) + length(stream))';
  const ahead = `sum(${size}) OVER (ORDER BY ${order} ROWS UNBOUNDED PRECEDING) - ${size}`;
  return `SELECT * FROM (SELECT *, ${ahead} AS ahead FROM (${query} ORDER BY ${order} LIMIT ${room.rows}))
    WHERE ahead < ${room.bytes} ORDER BY ${order}`;
}

function batchesOf(rows: Row[]): StoredPage['batches'] {
  const runs: { sourceId: string; records: LogRecord[]; chars: number }[] = [];
  for (const { source, seq, ms, stream, kind, content, cut } of rows) {
    const record = { seq: Number(seq), time: Number(ms), stream, kind, text: content, cut: Number(cut) };
    const run = runs.at(-1);
    if (run?.sourceId === source && run.records.at(-1)?.seq === record.seq - 1 && run.chars < BATCH_CHARS) {
      run.records.push(record);
      run.chars += content.length + stream.length;
    } else {
      runs.push({ sourceId: source, records: [record], chars: content.length + stream.length });
    }
  }
  return runs.map(({ sourceId, records }) => ({ sourceId, batch: encodeBatch(records) }));
}
