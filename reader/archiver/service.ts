// The archiver's other face: a peer in the appender role that passes on what it has stored.

import { Recent } from '../../protocol/common/recent.ts';
import type { Link } from '../../protocol/link/link.ts';
import { AppenderPeer } from '../../protocol/peer/appender-peer.ts';
import type { PeerOptions } from '../../protocol/peer/signaling.ts';
import type { SignalState } from '../../protocol/peer/state.ts';
import { proveArchive } from '../../protocol/session/archive-proof.ts';
import type { KeyPair } from '../../protocol/session/keys.ts';
import { isPublic } from '../../protocol/session/public.ts';
import { encodeMessage } from '../../protocol/stream/messages.ts';
import { lastOf } from '../../protocol/stream/record.ts';
import type { Source } from '../sync/source.ts';
import type { History } from './history.ts';
import { ServedReader } from './served-reader.ts';
import { StoredBatches } from './stored-batches.ts';
import type { Arrival } from './writer.ts';

const LATEST_RECORDS = 1000;
// A source that went this recently may have been there when the reader joined.
const RECENT_MS = 60_000;
const MAX_SOURCES = 120_000;

export interface ServiceOptions extends PeerOptions {
  readerKeys: KeyPair;
  history: History;
  known: Iterable<Source>;
  onSignal(signal: SignalState): void;
}

export class Service {
  private readonly peer: AppenderPeer;
  private readonly sources = new Recent<StoredBatches>(MAX_SOURCES, 1);
  private readonly readers = new Set<ServedReader>();
  private readonly warm = new Set<StoredBatches>();

  constructor(private readonly options: ServiceOptions) {
    for (const source of options.known) this.sources.set(source.info.id, new StoredBatches(source));
    this.peer = new AppenderPeer(options, {
      onLink: (link) => void this.welcome(link),
      onChange: () => options.onSignal(this.signal),
    });
  }

  /** A source appeared or changed. */
  update(source: Source): void {
    const stored = this.sources.get(source.info.id) ?? new StoredBatches(source);
    Object.assign(stored, {
      source,
      activeAt: Date.now(),
      last: source.unverified && !source.exit ? stored.last : Math.max(stored.last, source.cursor),
    });
    // Set anew, so that the one to be forgotten is the one that has been quiet longest.
    this.sources.set(source.info.id, stored);
    for (const reader of this.readers) {
      reader.offer(stored);
      reader.pump(stored);
    }
  }

  stored(arrivals: Arrival[]): void {
    this.forgetRecent();
    for (const { source, batch, whole } of arrivals) {
      const stored = this.sources.get(source.id);
      if (!stored) continue;
      if (whole) stored.recent.push(batch);
      stored.last = lastOf(batch);
      this.warm.add(stored);
    }
    for (const reader of this.readers) for (const stored of this.warm) reader.pump(stored);
  }

  /** After this, readers are fed only what the store holds. */
  forgetRecent(): void {
    for (const stored of this.warm) stored.recent = [];
    this.warm.clear();
  }

  close(): Promise<void> {
    return this.peer.close();
  }

  private get signal(): SignalState {
    const { state, welcome, id } = this.peer.signaling;
    if (state.state !== 'online' || !isPublic(this.options.ticket) || welcome?.operator === id) return state;
    return {
      state: 'refused',
      reason: "Only the operator may serve the public stream: give the server's --operator-secret file.",
    };
  }

  private async welcome(link: Link): Promise<void> {
    const { ticket, readerKeys, history } = this.options;
    const reader = new ServedReader(link, this.sources, history);
    const ends = { token: ticket.token, archiverId: this.peer.signaling.id, readerId: link.remoteId };
    link.onEnd = () => {
      reader.close();
      this.readers.delete(reader);
    };
    link.send(encodeMessage({ type: 'archive', ...proveArchive(ends, readerKeys), now: Date.now() }));
    this.readers.add(reader);
    const current = this.sources
      .values()
      .filter(({ source, activeAt }) => source.state === 'live' || Date.now() - activeAt < RECENT_MS);
    // During an outage there are no latest entries to give, but the live ones still matter.
    const latest = await history.page({ limit: LATEST_RECORDS }, reader.left).catch(() => ({ batches: [] }));
    const offered = new Set(current);
    for (const { sourceId, batch } of latest.batches) {
      const stored = this.sources.get(sourceId);
      if (!stored || offered.has(stored)) continue;
      offered.add(stored);
      reader.offer(stored, batch.first - 1);
    }
    for (const stored of current) reader.offer(stored);
    link.send(encodeMessage({ type: 'offered' }));
  }
}
