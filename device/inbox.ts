// Parses batches a few milliseconds at a time, so that a flood never holds up a button, and keeps them
// compressed while a pause has no room for them.
import { openBatch } from '../protocol/stream/batch.ts';
import type { Batch, LogRecord, SourceInfo } from '../protocol/stream/record.ts';
import { Decoder } from '../reader/decode/decoder.ts';
import type { Change, Entry } from '../reader/decode/entry.ts';
import { gapNote } from './gap-rows.ts';
import type { Line, View } from './view.ts';

const BACKLOG_BYTES = 16 * 1024 * 1024;
const PARCEL_BYTES = 512;
/** In characters: the last thousand or so dumps can still get a colour or a label. */
const RAY_MEMORY = 4 * 1024 * 1024;
const TURN_MS = 4;
const RECORDS_AT_ONCE = 32;

interface Delivery {
  source: SourceInfo;
  batch: Batch;
  /** Settles the sender's promise. Gone once that is done. */
  receipt?: { resolve(): void; reject(error: unknown): void };
}

type Parcel = Delivery | { note: Entry };

export interface InboxEvents {
  onChange(): void;
  onConfetti(received: number): void;
}

export class Inbox {
  /** Records that this reader will never show: gaps, and all that was ever `skipped`. */
  missed = 0;
  /** Records that were dropped from the backlog, and have no note in the list yet. */
  skipped = 0;
  private readonly decoder = new Decoder(RAY_MEMORY);
  private readonly parcels: Parcel[] = [];
  private bytes = 0;
  private queued = 0;
  /** What is left of the batch in hand. Both lists are last first. */
  private open: { source: SourceInfo; records: LogRecord[]; changes: (Change | Line)[] } | undefined;
  private refused = false;
  private turn: NodeJS.Immediate | undefined;

  constructor(
    private readonly view: View,
    private readonly events: InboxEvents,
    private readonly backlogBytes = BACKLOG_BYTES,
  ) {}

  /** Records that the pause keeps out of the history. */
  get waiting(): number {
    if (!this.stalled) return 0;
    const { records = [], changes = [] } = this.open ?? {};
    return (
      this.queued + records.length + changes.filter(({ type }) => type === 'add' || type === 'line').length
    );
  }

  /** Whether the view took no more when it was last asked. */
  get stalled(): boolean {
    return this.refused && this.view.paused;
  }

  /** Resolves once the batch is in hand, or in the backlog: a paused display must not hold up an appender. */
  batch(source: SourceInfo, batch: Batch): Promise<void> {
    return new Promise((resolve, reject) => this.add({ source, batch, receipt: { resolve, reject } }));
  }

  /** Takes its place after the batches that came before it. */
  note(note: Entry): void {
    this.add({ note });
  }

  gap(source: SourceInfo, count: number): void {
    this.missed += count;
    this.note(gapNote(count, `of ${source.name} could not be had`));
  }

  /** Call when the view may have made room. */
  wake(): void {
    this.turn ??= setImmediate(() => this.work());
  }

  private add(parcel: Parcel): void {
    this.parcels.push(parcel);
    this.count(parcel, 1);
    if (this.stalled) {
      this.shelve([parcel]);
      this.events.onChange();
    } else this.wake();
  }

  private work(): void {
    this.turn = undefined;
    const deadline = performance.now() + TURN_MS;
    let moved = this.advance();
    while (moved && performance.now() < deadline) moved = this.advance();
    this.refused = !moved && (this.open !== undefined || this.parcels.length > 0);
    if (moved) this.wake();
    else this.shelve(this.parcels);
    this.events.onChange();
  }

  /** False when nothing is left, or the view takes no more. */
  private advance(): boolean {
    if (!this.open) return this.openNext();
    const { source, records, changes } = this.open;
    for (let change = changes.at(-1); change; change = changes.at(-1)) {
      if (change.type === 'confetti') this.events.onConfetti(change.received);
      else if (!this.view.take(source, change)) return false;
      changes.pop();
    }
    if (records.length === 0) this.open = undefined;
    else {
      const changesOf = (record: LogRecord): (Change | Line)[] =>
        record.kind === 'line' ? [{ type: 'line', record }] : this.decoder.apply(source, [record]);
      this.open.changes = records.splice(-RECORDS_AT_ONCE).reverse().flatMap(changesOf).reverse();
    }
    return true;
  }

  private openNext(): boolean {
    if (this.view.isFull) return false;
    if (this.skipped > 0) {
      this.view.takeNote(gapNote(this.skipped, 'did not fit in memory during the pause'));
      this.skipped = 0;
      return true;
    }
    const parcel = this.shift();
    if (!parcel) return false;
    if ('note' in parcel) return this.view.takeNote(parcel.note);
    const { source, batch, receipt } = parcel;
    try {
      this.open = { source, records: openBatch(batch).records.reverse(), changes: [] };
      receipt?.resolve();
    } catch (error) {
      // The reader reports the gap of a batch that it has not been thanked for.
      if (receipt) receipt.reject(error);
      else this.gap(source, batch.count);
    }
    return true;
  }

  private shelve(parcels: Parcel[]): void {
    for (const parcel of parcels) {
      if ('note' in parcel || !parcel.receipt) continue;
      parcel.receipt.resolve();
      parcel.receipt = undefined;
      // A copy, since a view keeps the whole message that it came in.
      parcel.batch = { ...parcel.batch, data: new Uint8Array(parcel.batch.data) };
    }
    while (this.bytes > this.backlogBytes) {
      const oldest = this.shift();
      const count = oldest && 'batch' in oldest ? oldest.batch.count : 0;
      this.skipped += count;
      this.missed += count;
    }
  }

  private shift(): Parcel | undefined {
    const parcel = this.parcels.shift();
    if (parcel) this.count(parcel, -1);
    return parcel;
  }

  private count(parcel: Parcel, sign: 1 | -1): void {
    const batch = 'batch' in parcel ? parcel.batch : undefined;
    this.bytes += sign * (PARCEL_BYTES + (batch?.data.length ?? 0));
    this.queued += sign * (batch?.count ?? 0);
  }
}
