// Serves one subscription: "send me what follows N", as fast as the reader's credit allows.

import type { Link } from '../link/link.ts';
import { readableBy, readsEveryFormat } from './batch.ts';
import { encodeMessage, headOf, type ReaderMessage } from './messages.ts';
import type { Batch, ExitStatus, Gap, Signature } from './record.ts';

// Many small batches share a message, since a data channel carries few messages a second.
const MESSAGE_BYTES = 48 * 1024;

/** Where a feed finds a source's batches. */
export interface BatchLog {
  readonly last: number;
  readonly exit: ExitStatus | undefined;
  readonly endSignature?: Signature;
  /**
   * Consecutive batches, from the oldest that holds anything after `after`, of about `maxBytes` in all.
   * None means that they are all gone. Undefined means not yet: the log's owner pumps the feed again.
   */
  read(after: number, maxBytes: number): Batch[] | undefined;
}

export class Feed {
  /** The reader has taken everything up to here. */
  acknowledged = 0;
  /** The reader has taken the source's end too. */
  done = false;
  private credit = 0;
  private endSent = false;

  constructor(
    private readonly link: Link,
    private readonly id: number,
    private readonly log: BatchLog,
    private sent: number,
    private readonly onSent: (range: Gap) => void = () => {},
  ) {}

  acknowledge({ through, credit, done }: Extract<ReaderMessage, { type: 'ack' }>): void {
    this.acknowledged = Math.max(this.acknowledged, Math.min(through, this.log.last));
    this.done ||= done === true;
    this.credit += credit;
    this.pump();
  }

  /** Call whenever the log has grown or ended. */
  pump(): void {
    const { id: feed, log } = this;
    while (this.credit > 0 && this.sent < log.last) {
      const batches = log
        .read(this.sent, MESSAGE_BYTES)
        ?.map((batch) => readableBy(this.link.version, batch));
      if (!batches) return;
      const [first, resumesAt] = [this.sent + 1, batches[0]?.first ?? log.last + 1];
      if (resumesAt > first)
        this.link.send(encodeMessage({ type: 'gap', feed, first, count: resumesAt - first }));
      this.sent = resumesAt - 1 + batches.reduce((records, batch) => records + batch.count, 0);
      if (batches.length === 0) break;
      this.credit -= batches.reduce((bytes, batch) => bytes + batch.data.length, 0);
      // Ahead of their batches, so that a reader that has those has these too.
      for (const { signature } of batches) if (signature) this.sign(signature);
      this.onSent({ first: resumesAt, count: this.sent - resumesAt + 1 });
      this.link.send(encodeMessage({ type: 'batches', feed, batches: batches.map(headOf) }, batches));
    }
    if (log.exit && this.sent >= log.last && !this.endSent) {
      this.endSent = true;
      if (log.endSignature) this.sign(log.endSignature);
      this.link.send(encodeMessage({ type: 'end', feed, last: log.last, exit: log.exit }));
    }
  }

  /** Passes on the signature of batches that were sent already. Of others, it goes when they do. */
  sign(signature: Signature): void {
    if (signature.last <= this.sent && readsEveryFormat(this.link.version))
      this.link.send(encodeMessage({ type: 'signed', feed: this.id, signature }));
  }

  /** The log is going away: tells the reader how much it will never get. */
  abandon(): void {
    const count = this.log.last - this.sent;
    if (count <= 0) return;
    this.link.send(encodeMessage({ type: 'gap', feed: this.id, first: this.sent + 1, count }));
    this.sent = this.log.last;
    this.pump();
  }
}
