// The readers linked to a source, and how far each has come.

import { Allowance } from '../../protocol/common/allowance.ts';
import { ProtocolError } from '../../protocol/errors.ts';
import type { Link } from '../../protocol/link/link.ts';
import type { PeerInfo } from '../../protocol/signaling/messages.ts';
import { Feed } from '../../protocol/stream/feed.ts';
import { decodeReaderMessage, encodeMessage, type ReaderMessage } from '../../protocol/stream/messages.ts';
import { Ranges } from '../../protocol/stream/ranges.ts';
import type { Control, Provenance, SourceInfo } from '../../protocol/stream/record.ts';
import type { Introduction } from '../../protocol/together/introduction.ts';
import type { Keeper } from './batch-sink.ts';
import type { Journal } from './journal.ts';
import { keptLog } from './kept-log.ts';

export interface LinkedReader {
  readonly link: Link;
  readonly archiver: boolean;
  /** What it takes has reached nobody yet. */
  readonly passive: boolean;
  feed?: Feed;
  /** An archiver that says it passes records on to other readers. */
  serves?: boolean;
  /** It kept another reader waiting too long, so input no longer waits for it. */
  passedOver?: boolean;
  /** When it last took something, or last had nothing left to take. */
  activeAt: number;
}

export interface LinkedReadersEvents {
  onChange(): void;
  onControl(control: Control): void;
  onReader?(id: string, introduction: Introduction): void;
}

/** Of all readers together, since each may become a line in the program's terminal. */
const INTRODUCTIONS = { perSecond: 0.5, burst: 40 };

export class LinkedReaders {
  readonly linked = new Set<LinkedReader>();
  /** The furthest that any reader has come. */
  furthest = 0;
  private readonly introductions = new Allowance(INTRODUCTIONS.perSecond, INTRODUCTIONS.burst);
  private readonly sent = new Ranges();

  constructor(
    private readonly source: SourceInfo,
    private readonly journal: Journal,
    private readonly events: LinkedReadersEvents,
    private readonly signed: { provenance?: Provenance; older?: Keeper['read'] } = {},
  ) {}

  /** Records that no reader has taken. */
  get unreceived(): number {
    return this.journal.last - this.sent.countThrough(this.furthest);
  }

  add(link: Link, { archiver = false, passive = false }: Partial<PeerInfo> = {}): void {
    const reader: LinkedReader = { link, archiver, passive, activeAt: Date.now() };
    this.linked.add(reader);
    link.onMessage = (bytes) => {
      const message = decodeReaderMessage(bytes);
      if (message) this.receive(reader, message);
    };
    link.onEnd = () => {
      this.linked.delete(reader);
      this.events.onChange();
    };
    const { provenance } = this.signed;
    link.send(
      encodeMessage({
        type: 'source',
        source: this.source,
        now: Date.now(),
        last: this.journal.last,
        provenance,
      }),
    );
    this.events.onChange();
  }

  /** Makes a change to the journal, and passes it on. */
  publish(change: () => void): void {
    for (const reader of this.linked) {
      if (reader.feed?.acknowledged === this.journal.last) reader.activeAt = Date.now();
    }
    change();
    for (const { feed } of this.linked) feed?.pump();
  }

  private feedFor(reader: LinkedReader, id: number, after: number): Feed {
    const { older } = this.signed;
    const log = older ? keptLog(this.journal, older, () => reader.feed?.pump()) : this.journal;
    const feed = new Feed(reader.link, id, log, after, (range) => reader.passive || this.sent.add(range));
    // The reader's last link may have ended between a batch and its signature.
    const signature = this.journal.read(after - 1, 1)[0]?.signature;
    if (signature) feed.sign(signature);
    return feed;
  }

  private receive(reader: LinkedReader, message: ReaderMessage): void {
    if (message.type === 'subscribe') {
      if (message.source !== this.source.id) throw new ProtocolError('a subscription names another source');
      reader.serves = reader.archiver && message.serves;
      reader.feed = this.feedFor(reader, message.feed, message.after);
    } else if (message.type === 'ack' && reader.feed) {
      if (message.through > reader.feed.acknowledged) reader.activeAt = Date.now();
      reader.feed.acknowledge(message);
      if (!reader.passive) this.furthest = Math.max(this.furthest, reader.feed.acknowledged);
    } else if (message.type === 'unsubscribe') {
      reader.feed = undefined;
    } else if (message.type === 'here') {
      if (this.introductions.spend(1) === 0) this.events.onReader?.(reader.link.remoteId, message);
    } else if (message.type === 'control' && this.source.control) {
      this.events.onControl({ lock: message.lock, action: message.action });
    }
    this.events.onChange();
  }
}
