// One source as a reader follows it: every record once and in order, over whichever link serves it now.

import { ProtocolError } from '../../protocol/errors.ts';
import { signatureOf } from '../../protocol/history/chain.ts';
import type { Link } from '../../protocol/link/link.ts';
import { decodeBatch, encodeBatch } from '../../protocol/stream/batch.ts';
import { encodeMessage } from '../../protocol/stream/messages.ts';
import type { Signature, Stretch } from '../../protocol/stream/record.ts';
import { type Batch, type ExitStatus, type Gap, lastOf, MAX_SEQ } from '../../protocol/stream/record.ts';
import type { Sink, Source } from './source.ts';

/** Compressed bytes that may be on their way or waiting in the sink, for each source. */
const WINDOW_BYTES = 1024 * 1024;

export interface Supply {
  link: Link;
  /** The subscription's number on that link. */
  feed: number;
  path: NonNullable<Source['path']>;
}

export class Subscription {
  supply: Supply | undefined;
  /** Runs ahead of `source.cursor` by what the sink is still taking. */
  received: number;
  private untakenBytes = 0;
  private credit = 0;
  private taking: Promise<void> = Promise.resolve();

  constructor(
    readonly source: Source,
    private readonly sink: Sink,
  ) {
    this.received = source.cursor;
  }

  attach(supply: Supply): void {
    this.release();
    this.supply = supply;
    this.credit = 0;
    const { feed, link, path } = supply;
    link.send(
      encodeMessage({
        type: 'subscribe',
        feed,
        source: this.source.info.id,
        after: this.received,
        serves: this.sink.serves,
      }),
    );
    this.acknowledge();
    this.update({ state: this.source.exit ? 'ended' : 'live', path });
  }

  /** Gives up the supply, for another to take its place. */
  release(): void {
    this.supply?.link.send(encodeMessage({ type: 'unsubscribe', feed: this.supply.feed }));
    this.supply = undefined;
  }

  /** Nobody can supply the source just now. */
  lose(was: Source['state'] = 'live'): void {
    this.release();
    this.afterTaking(() => {
      if (!this.supply && this.source.state === was) this.update({ state: 'lost' });
    });
  }

  /** These three throw a ProtocolError where the sender skips records or overruns its credit. */
  batches(batches: Batch[]): void {
    if (this.credit <= 0) throw new ProtocolError('batches came without credit');
    for (const batch of batches) {
      this.credit -= batch.data.length;
      this.take(batch);
    }
    this.afterTaking(() => this.acknowledge());
  }

  signature(signature: Signature): void {
    this.sink.signature?.(this.source.info, signature);
  }

  /** Takes a stretch that a holder gave and that was checked. Resolves when the sink has it. */
  handOn(stretch: Stretch): Promise<void> {
    const { first, last, exit, batches } = stretch;
    if (this.source.state !== 'arriving') this.update({ state: 'arriving', path: 'holder', handedOn: true });
    this.gap({ first: 1, count: first - 1 });
    this.signature(signatureOf(stretch));
    for (const batch of batches) this.take(batch);
    if (exit) this.end(last, exit);
    return this.taking;
  }

  gap(range: Gap): void {
    if (!this.isNew(range)) return;
    const gap = { first: this.received + 1, count: lastOf(range) - this.received };
    this.miss(gap);
    this.skipTo(lastOf(gap));
  }

  end(last: number, exit: ExitStatus): void {
    if (last > this.received)
      throw new ProtocolError(`the source ended at record ${last} but sent only ${this.received}`);
    this.afterTaking(() => {
      const known = this.source.exit !== undefined;
      this.source.exit = exit;
      // Before the sink hears of it, since the sink may then close the reader.
      this.acknowledge();
      if (!known) this.update({ state: 'ended' });
    });
  }

  /** Moves on without counting a loss. */
  skipTo(seq: number): void {
    this.received = seq;
    this.afterTaking(() => {
      this.source.cursor = seq;
    });
  }

  private isNew(range: Gap): boolean {
    if (range.first > this.received + 1)
      throw new ProtocolError(`record ${range.first} came after ${this.received}`);
    if (lastOf(range) > MAX_SEQ) throw new ProtocolError('a record is numbered beyond 2^50');
    return lastOf(range) > this.received;
  }

  private take(sent: Batch): void {
    if (!this.isNew(sent)) return;
    const batch = sent.first > this.received ? sent : from(sent, this.received + 1);
    const link = this.supply?.link;
    // Read now: the sink may hand the bytes over to a worker.
    const bytes = batch.data.length;
    this.received = lastOf(batch);
    this.untakenBytes += bytes;
    const taken = (async () => this.sink.batch(this.source.info, batch))().catch((error: unknown) => {
      if (!(error instanceof ProtocolError)) throw error;
      this.miss({ first: batch.first, count: batch.count });
      void link?.close(error.message, 'fault');
    });
    this.afterTaking(async () => {
      await taken;
      this.source.cursor = lastOf(batch);
      this.untakenBytes -= bytes;
    });
  }

  private miss(gap: Gap): void {
    this.source.missed += gap.count;
    this.sink.gap(this.source.info, gap);
  }

  private afterTaking(step: () => void | Promise<void>): void {
    this.taking = this.taking.then(step);
  }

  private acknowledge(): void {
    if (!this.supply) return;
    const credit = Math.max(0, WINDOW_BYTES - this.untakenBytes - this.credit);
    this.credit += credit;
    const { cursor: through, exit } = this.source;
    this.supply.link.send(
      encodeMessage({ type: 'ack', feed: this.supply.feed, through, credit, done: exit && true }),
    );
  }

  private update(change: Partial<Source>): void {
    this.sink.source(Object.assign(this.source, change));
  }
}

/** An archiver may cut its batches at other records than the appender did. */
function from(batch: Batch, seq: number): Batch {
  return encodeBatch(decodeBatch(batch).slice(seq - batch.first));
}
