// Keeps a source's journal, serves it to readers, and knows when they have had it.

import { signatureOf, vouch } from '../../protocol/history/chain.ts';
import { AppenderPeer } from '../../protocol/peer/appender-peer.ts';
import type { Platform } from '../../protocol/peer/platform.ts';
import { isPublic, PUBLIC_JOURNAL } from '../../protocol/session/public.ts';
import type { Batch, Control, ExitStatus, Provenance, Stretch } from '../../protocol/stream/record.ts';
import { boundedFields, fieldsChars } from '../../protocol/stream/source-fields.ts';
import type { BatchSink, Delivery, Keeper, PublisherEvents, PublisherOptions } from './batch-sink.ts';
import { Journal } from './journal.ts';
import { type LinkedReader, LinkedReaders } from './linked-readers.ts';
import { Signer } from './signer.ts';

// How long to hold on for the server's first answer, for an announced reader to link, and for a
// linked reader that takes nothing.
const JOINING_MS = 3000;
const LINKING_MS = 8000;
const STALLED_MS = 30_000;
const RECHECK_MS = 100;

export class Publisher implements BatchSink {
  private readonly journal: Journal;
  private readonly peer: AppenderPeer;
  private readonly readers: LinkedReaders;
  /** In the public stream nothing is handed on, so only a run that is kept has one. */
  private readonly signer: Signer | undefined;
  private readonly keeper: Keeper | undefined;
  private readonly startedAt = Date.now();
  /** Announced readers without a link, and since when. */
  private unlinked = new Map<string, number>();
  private readonly waiters = new Set<() => void>();
  private status = '';
  /** Readers that have taken the end, and so will not link again. */
  private readonly finished = new Set<string>();
  private closed = false;

  constructor(
    options: PublisherOptions,
    platform: Platform,
    private readonly events: PublisherEvents = {},
    keep?: (provenance: Provenance) => Keeper,
  ) {
    const onChange = (): void => this.review();
    const charactersPerRecord = fieldsChars({ fields: boundedFields(options.source.fields) });
    this.journal = isPublic(options.ticket)
      ? new Journal(PUBLIC_JOURNAL.bytes, { ...PUBLIC_JOURNAL, charactersPerRecord })
      : new Journal(options.journalBytes);
    this.peer = new AppenderPeer(
      { ticket: options.ticket, relay: options.relay, platform },
      { onChange, onLink: (link, peer) => this.readers.add(link, peer) },
    );
    const { id, credentials } = this.peer.signaling;
    const source = { ...options.source, id };
    const provenance = isPublic(options.ticket) && !keep ? undefined : vouch(credentials, source);
    this.signer = provenance && new Signer(credentials, provenance, (stretch) => this.takeStretch(stretch));
    this.keeper = provenance && keep?.(provenance);
    const { keeper, signer } = this;
    const older =
      keeper &&
      ((after: number) => {
        signer?.flush();
        return keeper.read(after);
      });
    const onControl = (control: Control): void => events.onControl?.(control);
    const onReader = isPublic(options.ticket) ? undefined : events.onReader;
    this.readers = new LinkedReaders(
      source,
      this.journal,
      { onChange, onControl, onReader },
      { provenance, older },
    );
  }

  get sourceId(): string {
    return this.peer.signaling.id;
  }

  push(batch: Batch): void {
    this.readers.publish(() => this.journal.push(batch));
    this.signer?.add(batch);
  }

  end(exit: ExitStatus): void {
    this.signer?.end(exit);
    this.readers.publish(() => {
      this.journal.exit = exit;
    });
  }

  room(): Promise<void> {
    return this.until(() => {
      if (this.expectsReader() && !this.hasRoomAfter(0)) return false;
      const linked = [...this.readers.linked];
      const keptWaiting = linked.some(
        ({ feed, activeAt }) =>
          feed?.acknowledged === this.journal.last && Date.now() - activeAt >= STALLED_MS,
      );
      const behind = linked.filter(({ feed }) => !this.hasRoomAfter(feed?.acknowledged ?? 0));
      for (const one of linked) one.passedOver = behind.includes(one) && (one.passedOver || keptWaiting);
      // With nobody else to serve, even a reader that was passed over is waited for.
      return behind.every((one) => one.passedOver && linked.some((other) => !other.passedOver));
    });
  }

  async delivered(waitMs: number): Promise<Delivery> {
    const deadline = Date.now() + waitMs;
    const last = this.journal.last;
    const caughtUp = ({ feed }: LinkedReader): boolean =>
      this.journal.exit ? feed?.done === true : (feed?.acknowledged ?? -1) >= last;
    await this.until(() => {
      const linked = [...this.readers.linked];
      if (linked.some((one) => !caughtUp(one) && Date.now() - one.activeAt < STALLED_MS)) return false;
      if (linked.some((one) => this.suppliesOthers(one) && caughtUp(one))) return true;
      if (this.expectsReader()) return false;
      return (
        this.readers.furthest >= last ||
        Date.now() >= deadline ||
        this.peer.signaling.state.state === 'refused'
      );
    });
    return { unreceived: this.readers.unreceived };
  }

  async close(): Promise<Delivery> {
    this.closed = true;
    for (const check of this.waiters) check();
    this.signer?.flush();
    const kept = await this.keeper?.close();
    // A gap is final, and what is kept can still be had.
    if (!kept) for (const { feed } of this.readers.linked) feed?.abandon();
    await this.peer.close();
    return { unreceived: this.readers.unreceived, kept };
  }

  private takeStretch(stretch: Stretch): void {
    const signature = signatureOf(stretch);
    const batch = stretch.batches.at(-1);
    this.keeper?.write(stretch);
    if (!batch) {
      this.journal.endSignature = signature;
      return;
    }
    batch.signature = signature;
    for (const { feed } of this.readers.linked) feed?.sign(signature);
  }

  private hasRoomAfter(seq: number): boolean {
    return this.journal.bytesAfter(seq) < this.journal.capacity / 2;
  }

  /** Whether readers that are still on the way can have the records from this one. */
  private suppliesOthers({ serves, link }: LinkedReader): boolean {
    const { options, welcome } = this.peer.signaling;
    return serves === true && (!isPublic(options.ticket) || link.remoteId === welcome?.operator);
  }

  private expectsReader(): boolean {
    const now = Date.now();
    if (this.peer.signaling.state.state === 'connecting') return now - this.startedAt < JOINING_MS;
    return [...this.unlinked.values()].some((since) => now - since < LINKING_MS);
  }

  private review(): void {
    const { peers, state } = this.peer.signaling;
    const linked = [...this.readers.linked];
    const linkedIds = new Set(linked.map(({ link }) => link.remoteId));
    for (const { link, feed } of linked) if (feed?.done) this.finished.add(link.remoteId);
    const expected = [...peers.values()].filter(
      ({ peerId, peertail }) => peertail && !linkedIds.has(peerId) && !this.finished.has(peerId),
    );
    this.unlinked = new Map(expected.map(({ peerId }) => [peerId, this.unlinked.get(peerId) ?? Date.now()]));

    const readers = new Set(
      linked.filter((one) => !one.archiver && !one.passive).map(({ link }) => link.remoteId),
    ).size;
    const status = JSON.stringify([state, readers]);
    if (status !== this.status && !this.closed) this.events.onStatus?.({ signal: state, readers });
    this.status = status;
    for (const check of this.waiters) check();
  }

  private until(condition: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (!this.closed && !condition()) return;
        clearInterval(timer);
        this.waiters.delete(check);
        resolve();
      };
      const timer = setInterval(check, RECHECK_MS);
      this.waiters.add(check);
      check();
    });
  }
}
