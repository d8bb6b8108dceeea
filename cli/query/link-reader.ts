// Reads a link into a store, from its sources, holders and archiver, and tells when all that existed at the start is in.
import { UsageError } from '../../protocol/errors.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { MAX_PAGE_RECORDS, type Span } from '../../protocol/stream/messages.ts';
import { type Batch, lastOf, type SourceInfo } from '../../protocol/stream/record.ts';
import type { Introduction } from '../../protocol/together/introduction.ts';
import { filterForArchiver } from '../../reader/filter/for-archiver.ts';
import { Reader } from '../../reader/sync/reader.ts';
import type { ReaderStatus, Source } from '../../reader/sync/source.ts';
import { plural } from '../shared/say.ts';
import type { Gathered } from './gathered.ts';

export interface LinkOptions {
  introduction: Introduction;
  relay: boolean;
  /** Spares older runs, and an archive's older records. Others may come all the same. */
  sinceMs?: number;
  /** The same, for an archive's records that do not match. */
  filter?: string;
  /** Hears what could not be had. */
  warn(message: string): void;
}

const LOOK_MS = 50;
/** A source that has sent what it said it had, and then nothing in so many looks, is taken to have no more. */
const QUIET_LOOKS = 30;
/** How long to wait for peers that do not answer, while nothing else comes. */
const PATIENT_LOOKS = 400;
/** The difference between two clocks is known only roughly, and may change. */
const CLOCK_SLACK_MS = 60_000;

export class LinkReader {
  /** Rejects with a UsageError. */
  readonly caughtUp: Promise<void>;
  private readonly reader: Reader;
  private readonly started = Date.now();
  /** The sources that have sent something written since the start. */
  private readonly current = new Set<string>();
  /** Counted rather than timed, so that time spent parsing is not taken for silence. */
  private quietLooks = 0;
  private history: 'unasked' | 'coming' | 'done' = 'unasked';
  private joined = false;
  private timer: NodeJS.Timeout | undefined;
  private fail: (error: unknown) => void = () => {};

  /** Throws a UsageError for a malformed link. */
  constructor(
    url: string,
    private readonly into: Gathered,
    private readonly options: LinkOptions,
  ) {
    const { introduction, relay, sinceMs, warn } = options;
    this.reader = new Reader({
      ticket: parseTicketFor('reader', url),
      platform: nodePlatform,
      introduction,
      relay,
      past: 'newest-first',
      pastMs: sinceMs,
      sink: {
        batch: (source, batch) => this.take(source, batch),
        gap: ({ name }, { count }) =>
          warn(`Gap: ${plural(count, 'entry', 'entries')} of ${name} can no longer be had.`),
        source: (source) => {
          into.sources.set(source.info.id, source);
          if (source.state === 'live') this.quietLooks = 0;
        },
        status: (status) => this.follow(status),
        warn,
      },
    });
    this.caughtUp = new Promise<void>((resolve, reject) => {
      this.fail = reject;
      this.timer = setInterval(() => this.look() && resolve(), LOOK_MS);
    })
      .finally(() => clearInterval(this.timer))
      .then(() => this.reportMissing());
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    return this.reader.close();
  }

  private async take(source: SourceInfo, batch: Batch): Promise<void> {
    try {
      await this.into.addBatch(source, batch);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.fail(error);
    }
    if (this.current.has(source.id)) return;
    this.quietLooks = 0;
    const received = this.into.store.blocks.blockOf(source.id, lastOf(batch))?.received ?? 0;
    // A time to come was stated by a file that is being shared, and says nothing of how far it has got.
    if (received >= this.started && received <= Date.now() + CLOCK_SLACK_MS) this.current.add(source.id);
  }

  private follow({ signal, archive }: ReaderStatus): void {
    this.joined ||= signal.state === 'online';
    if (signal.state === 'refused' || (signal.state === 'offline' && !this.joined))
      this.fail(new UsageError(signal.reason));
    if (!archive || this.history !== 'unasked') return;
    this.history = 'coming';
    this.readHistory()
      .catch((error: unknown) => {
        if (!(error instanceof UsageError)) throw error;
        this.options.warn(`Part of the archive is missing. ${error.message}`);
      })
      .catch(this.fail)
      .finally(() => {
        this.history = 'done';
      });
  }

  /** Whether there is nothing more to wait for. */
  private look(): boolean {
    const { connecting, asking } = this.reader.status;
    if (!this.joined || this.history === 'coming') return false;
    if (++this.quietLooks > PATIENT_LOOKS) return true;
    const isIn = ({ state, info, cursor, lastAtLinking }: Source): boolean => {
      if (state !== 'live') return state !== 'arriving';
      const isQuiet = this.current.has(info.id) || this.quietLooks > QUIET_LOOKS;
      return isQuiet && cursor >= (lastAtLinking ?? 0);
    };
    return connecting === 0 && !asking && [...this.reader.sources.values()].every(isIn);
  }

  private async readHistory(): Promise<void> {
    const { filter, sinceMs, warn } = this.options;
    const query = { filter: filter && filterForArchiver(filter), limit: MAX_PAGE_RECORDS };
    const covered = new Map<string, Span>();
    let page = await this.reader.history({ ...query, ...(sinceMs ? { sinceMs } : { after: '0' }) });
    for (; ; page = await this.reader.history({ ...query, after: page.next })) {
      for (const span of page.spans ?? []) {
        const { first, last, count } = covered.get(span.id) ?? { ...span, count: 0 };
        const from = sinceMs ? Math.min(first, span.first) : 1;
        covered.set(span.id, {
          ...span,
          first: from,
          last: Math.max(last, span.last),
          count: count + span.count,
        });
      }
      for (const { source, batch } of page.batches) await this.into.addBatch(source, batch);
      if (page.next === undefined) break;
    }
    for (const { name, first, last, count } of covered.values()) {
      const missing = last - first + 1 - count;
      if (missing > 0) warn(`Gap: the archive lacks ${plural(missing, 'entry', 'entries')} of ${name}.`);
    }
  }

  private reportMissing(): void {
    const { warn } = this.options;
    const { sources, status } = this.reader;
    const unanswered = status.connecting + (status.asking ?? 0);
    if (unanswered > 0)
      warn(`${plural(unanswered, 'peer')} did not answer in time, so entries may be missing.`);
    else if (sources.size === 0 && !status.archive)
      warn(
        'Nobody has entries of this link now: start the program, or serve its kept runs with "peertail open".',
      );
    for (const { info, state, cursor } of sources.values()) {
      if (state === 'live')
        warn(`${info.name} is still running: this has ${plural(cursor, 'entry', 'entries')} of it so far.`);
      else if (state !== 'ended') warn(`${info.name} is incomplete: nobody here has its end.`);
    }
  }
}
