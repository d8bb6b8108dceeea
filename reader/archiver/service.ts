// The archiver's other face: a peer in the appender role that passes on what it has stored.

import type { Channel } from '../../protocol/link/link.ts';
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
import { Guest } from './served-reader.ts';
import { Shelf } from './stored-batches.ts';
import type { Arrival } from './writer.ts';

const LATEST_RECORDS = 1000;
// A source that went this recently may have been there when the reader joined.
const RECENT_MS = 60_000;
const MAX_SHELVES = 120_000;

export interface ServiceOptions extends PeerOptions {
  readerKeys: KeyPair;
  history: History;
  known: Iterable<Source>;
  onSignal(signal: SignalState): void;
}

export class Service {
  private readonly peer: AppenderPeer;
  private readonly shelves = new Map<string, Shelf>();
  private readonly guests = new Set<Guest>();
  private readonly warm = new Set<Shelf>();

  constructor(private readonly options: ServiceOptions) {
    for (const source of options.known) this.shelves.set(source.info.id, new Shelf(source));
    this.peer = new AppenderPeer(options, {
      onLink: (link) => void this.welcome(link),
      onChange: () => options.onSignal(this.signal),
    });
  }

  /** A source appeared or changed. */
  update(source: Source): void {
    const shelf = this.shelves.get(source.info.id) ?? new Shelf(source);
    Object.assign(shelf, {
      source,
      activeAt: Date.now(),
      last: source.unverified && !source.exit ? shelf.last : Math.max(shelf.last, source.cursor),
    });
    // Last in the map, so that the first is the one that has been quiet longest.
    this.shelves.delete(source.info.id);
    this.shelves.set(source.info.id, shelf);
    if (this.shelves.size > MAX_SHELVES) this.shelves.delete(this.shelves.keys().next().value as string);
    for (const guest of this.guests) {
      guest.offer(shelf);
      guest.pump(shelf);
    }
  }

  stored(arrivals: Arrival[]): void {
    this.forgetRecent();
    for (const { source, batch, whole } of arrivals) {
      const shelf = this.shelves.get(source.id);
      if (!shelf) continue;
      if (whole) shelf.recent.push(batch);
      shelf.last = lastOf(batch);
      this.warm.add(shelf);
    }
    for (const guest of this.guests) for (const shelf of this.warm) guest.pump(shelf);
  }

  /** After this, readers are fed only what the store holds. */
  forgetRecent(): void {
    for (const shelf of this.warm) shelf.recent = [];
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

  private async welcome(channel: Channel): Promise<void> {
    const { ticket, readerKeys, history } = this.options;
    const guest = new Guest(channel, this.shelves, history);
    const ends = { token: ticket.token, archiverId: this.peer.signaling.id, readerId: channel.remoteId };
    channel.onEnd = () => {
      guest.close();
      this.guests.delete(guest);
    };
    channel.send(encodeMessage({ type: 'archive', ...proveArchive(ends, readerKeys), now: Date.now() }));
    this.guests.add(guest);
    const current = [...this.shelves.values()].filter(
      ({ source, activeAt }) => source.state === 'live' || Date.now() - activeAt < RECENT_MS,
    );
    // During an outage there are no latest entries to give, but the live ones still matter.
    const latest = await history.page({ limit: LATEST_RECORDS }, guest.left).catch(() => ({ batches: [] }));
    const offered = new Set(current);
    for (const { sourceId, batch } of latest.batches) {
      const shelf = this.shelves.get(sourceId);
      if (!shelf || offered.has(shelf)) continue;
      offered.add(shelf);
      guest.offer(shelf, batch.first - 1);
    }
    for (const shelf of current) guest.offer(shelf);
    channel.send(encodeMessage({ type: 'offered' }));
  }
}
