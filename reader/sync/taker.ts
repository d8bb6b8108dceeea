// Takes from holders the runs that no appender or archiver offers, and lets nothing through unchecked.

import { ProtocolError } from '../../protocol/errors.ts';
import { describedIn, isVouched, stretchHolds } from '../../protocol/history/chain.ts';
import { isDueAfter } from '../../protocol/history/holdings.ts';
import type { FellowMessage, HeldRun } from '../../protocol/history/messages.ts';
import { sendToFellow } from '../../protocol/history/messages.ts';
import type { Link } from '../../protocol/link/link.ts';
import type { Batch, Provenance, Stretch } from '../../protocol/stream/record.ts';
import type { Streams } from './streams.ts';
import type { Subscription } from './subscription.ts';

const ANSWER_MS = 20_000;
const RELINK_MS = 20_000;

/** Several holders send at once. With `last-first`, the last run starts before any other, however slow its holder. */
export type PastOrder = 'oldest-first' | 'newest-first' | 'last-first';

export interface TakerContext {
  token: string;
  streams: Streams;
  order: PastOrder;
  wants(run: HeldRun): boolean;
  /** Whether a holder that has yet to link may turn out to have more. */
  expectsHolders(): boolean;
  /** Whether the server says that this fellow is no longer there. */
  hasLeft(remoteId: string): boolean;
  warn(message: string): void;
  onChange(): void;
}

interface HolderState {
  /** In the order in which they are wanted. Unset until it has said. */
  runs?: HeldRun[];
  /** The run being fetched from it, until the stretch before the one that came is in the sink. */
  fetching?: HeldRun;
  /** Its link has ended, and its offers stand until it has another. */
  unlinked?: boolean;
  /** Runs while it owes an answer, or a new link. */
  timer?: ReturnType<typeof setTimeout>;
  askedAt: number;
  /** How long its last answer took. The quickest is asked first, so that a slow one holds nobody up. */
  tookMs: number;
  taken: Promise<void>;
  sated: boolean;
}

export class Taker {
  private readonly holders = new Map<Link, HolderState>();
  private readonly forgers = new Set<string>();
  /** Those that have sent nothing since their link last ended. They are not waited for again. */
  private readonly waitedFor = new Set<string>();
  private readonly arriving = new Set<Subscription>();

  constructor(private readonly context: TakerContext) {}

  /** The holders that owe a list, a stretch or a new link. */
  get asking(): string[] {
    const busy = [...this.holders].filter(
      ([, { runs, fetching, unlinked }]) => !runs || fetching || unlinked,
    );
    return busy.map(([link]) => link.remoteId);
  }

  add(link: Link): void {
    if (this.forgers.has(link.remoteId)) {
      sendToFellow(link, { type: 'sated' });
      return;
    }
    const holder: HolderState = { askedAt: 0, tookMs: 0, taken: Promise.resolve(), sated: false };
    this.holders.set(link, holder);
    this.ask(link, holder, { type: 'want' });
  }

  remove(link: Link): void {
    const holder = this.holders.get(link);
    if (!holder) return;
    this.forget(link);
    // A link also ends when either side was suspended, which says nothing of what can be had.
    if (this.offersMore(holder) && !this.waitedFor.has(link.remoteId)) {
      const timer = setTimeout(() => {
        this.forget(link);
        this.context.onChange();
      }, RELINK_MS);
      this.waitedFor.add(link.remoteId);
      this.holders.set(link, { ...holder, fetching: undefined, unlinked: true, timer });
    }
    this.context.onChange();
  }

  close(): void {
    for (const link of this.holders.keys()) this.forget(link);
  }

  receive(link: Link, message: FellowMessage, batches: Batch[]): void {
    const holder = this.holders.get(link);
    if (!holder) return;
    if (message.type === 'held') {
      if (!holder.runs) this.answered(holder);
      holder.runs = message.runs.sort(
        (a, b) => (a.started - b.started) * (this.context.order === 'oldest-first' ? 1 : -1),
      );
      this.context.onChange();
    } else if (message.type === 'stretch' || message.type === 'no_stretch') {
      const run = holder.fetching;
      if (!run || !holder.timer) throw new ProtocolError('a holder sent what was not asked for');
      this.answered(holder);
      const before = holder.taken;
      if (message.type === 'no_stretch') this.strike(holder, run);
      else this.check(link, holder, run, message.provenance, { ...message.signature, batches });
      // The next stretch travels while the sink takes this one.
      void before.then(() => {
        holder.fetching = undefined;
        this.context.onChange();
      });
    }
  }

  /** Call after any change. */
  review(): void {
    for (const [link, holder] of this.holders)
      if (holder.unlinked && !this.isWorthWaitingFor(link.remoteId, holder)) this.forget(link);
    const idle = [...this.holders].filter(
      ([, { runs, fetching, unlinked }]) => runs && !fetching && !unlinked,
    );
    for (const [link, holder] of idle.sort(([, a], [, b]) => a.tookMs - b.tookMs)) {
      const next = holder.runs?.find((run) => this.isNext(run));
      if (next && this.context.order === 'last-first' && this.mayPassForLast(next)) continue;
      holder.fetching = next;
      const source = next?.id;
      if (source) this.ask(link, holder, { type: 'fetch', source, after: this.after(source) ?? 0 });
      else if (!holder.sated) sendToFellow(link, { type: 'sated' });
      holder.sated = !source;
    }
    for (const subscription of this.arriving) {
      if (this.offersOf(subscription.source.info.id).length > 0) continue;
      this.arriving.delete(subscription);
      subscription.lose('arriving');
    }
  }

  private forget(link: Link): void {
    clearTimeout(this.holders.get(link)?.timer);
    this.holders.delete(link);
  }

  private isWorthWaitingFor(remoteId: string, holder: HolderState): boolean {
    const isBack = [...this.holders].some(
      ([link, { runs, unlinked }]) => link.remoteId === remoteId && runs && !unlinked,
    );
    return !isBack && !this.context.hasLeft(remoteId) && this.offersMore(holder);
  }

  private offersMore({ runs = [] }: HolderState): boolean {
    return runs.some((run) => this.hasMore(run));
  }

  private after(sourceId: string): number | undefined {
    return this.context.streams.wantedAfter(sourceId);
  }

  private hasMore(run: HeldRun): boolean {
    const after = this.after(run.id);
    return (
      after !== undefined &&
      (run.last > after || (run.ended && run.last === after)) &&
      this.context.wants(run)
    );
  }

  private offersOf(sourceId: string): HeldRun[] {
    const offers = [...this.holders.values()].map(({ runs }) => runs?.find(({ id }) => id === sourceId));
    return offers.filter((run): run is HeldRun => run !== undefined && this.hasMore(run));
  }

  private isNext(run: HeldRun): boolean {
    const holders = [...this.holders.values()];
    if (!this.hasMore(run) || holders.some(({ fetching }) => fetching?.id === run.id)) return false;
    if (run.first <= (this.after(run.id) ?? 0) + 1) return true;
    // A gap is final, so it stands only when nobody has less of one.
    return !this.awaitsLists() && this.offersOf(run.id).every(({ first }) => first >= run.first);
  }

  private awaitsLists(): boolean {
    return this.context.expectsHolders() || [...this.holders.values()].some(({ runs }) => !runs);
  }

  /** Whether it would be the newest run so far, while a newer one may yet come. */
  private mayPassForLast({ started }: HeldRun): boolean {
    const offered = [...this.holders.values()].flatMap(({ runs = [] }) => runs);
    const newer = offered.filter((run) => run.started > started);
    const { sources } = this.context.streams;
    if ([...sources.values()].some(({ info }) => info.started >= started)) return false;
    return this.awaitsLists() || newer.some((run) => this.hasMore(run));
  }

  private check(
    link: Link,
    holder: HolderState,
    run: HeldRun,
    provenance: Provenance,
    stretch: Stretch,
  ): void {
    const { token, streams } = this.context;
    const source =
      isVouched(token, run.id, provenance) &&
      stretchHolds(token, provenance, stretch) &&
      describedIn(provenance);
    const after = this.after(run.id);
    if (!source || source.id !== run.id) {
      this.forgers.add(link.remoteId);
      this.holders.delete(link);
      this.context.warn(
        'Another reader handed on entries that their source did not sign. They are left out, and it is not asked again.',
      );
    } else if (after === undefined || !isDueAfter(after, stretch)) {
      this.strike(holder, run);
    } else if (stretch.first > Math.max(after + 1, run.first)) {
      // A hole that it had not spoken of. Another holder may have none there.
      run.first = stretch.first;
      run.last = Math.max(run.last, stretch.last);
    } else {
      const subscription = streams.handedOn(source, provenance);
      this.waitedFor.delete(link.remoteId);
      holder.taken = subscription.handOn(stretch);
      if (stretch.exit) for (const other of this.holders.values()) this.strike(other, run);
      else this.arriving.add(subscription);
    }
  }

  private strike(holder: HolderState, { id }: HeldRun): void {
    holder.runs = holder.runs?.filter((run) => run.id !== id);
  }

  private ask(link: Link, holder: HolderState, question: FellowMessage): void {
    holder.askedAt = performance.now();
    holder.timer = setTimeout(() => void link.close('it did not answer'), ANSWER_MS);
    sendToFellow(link, question);
  }

  private answered(holder: HolderState): void {
    clearTimeout(holder.timer);
    Object.assign(holder, { timer: undefined, tookMs: performance.now() - holder.askedAt });
  }
}
