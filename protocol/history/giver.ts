// Hands on runs to the fellows that ask, one stretch at a time.

import { ProtocolError } from '../errors.ts';
import type { Link } from '../link/link.ts';
import { headOf } from '../stream/messages.ts';
import { signatureOf } from './chain.ts';
import type { Holdings } from './holdings.ts';
import { nextStretch } from './holdings.ts';
import type { FellowMessage } from './messages.ts';
import { MAX_HELD_RUNS, sendToFellow } from './messages.ts';

const RELIST_MS = 2000;
/** A fellow that has asked for nothing this long is no longer waited for. */
const STALLED_MS = 10_000;

interface Asker {
  /** The list that it was last sent. Unset until it has asked for one. */
  told?: string;
  fetching: boolean;
  /** When it last asked, unless it has since said that it needs no more. */
  askedAt?: number;
}

export class Giver {
  private readonly askers = new Map<Link, Asker>();
  private turn = Promise.resolve();
  private readonly timer = setInterval(() => this.list(), RELIST_MS);

  constructor(
    private readonly token: string,
    private readonly holdings: Holdings,
  ) {}

  /** Whether a fellow is still taking. */
  get busy(): boolean {
    return [...this.askers.values()].some(({ askedAt = 0 }) => Date.now() - askedAt < STALLED_MS);
  }

  add(link: Link): void {
    this.askers.set(link, { fetching: false, askedAt: Date.now() });
  }

  remove(link: Link): void {
    this.askers.delete(link);
  }

  close(): void {
    clearInterval(this.timer);
  }

  /** Throws a ProtocolError at a fellow that asks again before it was answered. */
  receive(link: Link, message: FellowMessage): void {
    const asker = this.askers.get(link);
    if (!asker) return;
    if (message.type === 'sated') {
      asker.askedAt = undefined;
    } else if (message.type === 'want' && asker.told === undefined) {
      asker.told = '';
      this.list();
    } else if (message.type === 'fetch') {
      if (asker.fetching) throw new ProtocolError('a reader asked for more before it was answered');
      Object.assign(asker, { fetching: true, askedAt: Date.now() });
      this.inTurn(() => this.give(link, asker, message.source, message.after));
    }
  }

  private list(): void {
    if (![...this.askers.values()].some(({ told }) => told !== undefined)) return;
    this.inTurn(async () => {
      const all = await this.holdings.runs().catch(() => []);
      const runs = all.sort((a, b) => a.started - b.started).slice(-MAX_HELD_RUNS);
      const list = JSON.stringify(runs.map(({ ageMs, ...run }) => run));
      for (const [link, asker] of this.askers) {
        if (asker.told === undefined || asker.told === list) continue;
        asker.told = list;
        sendToFellow(link, { type: 'held', runs });
      }
    });
  }

  private async give(link: Link, asker: Asker, sourceId: string, after: number): Promise<void> {
    if (!this.askers.has(link)) return;
    // To a fellow, what cannot be read is not there.
    const found = await nextStretch(this.token, this.holdings, sourceId, after).catch(() => undefined);
    asker.fetching = false;
    if (!found) return sendToFellow(link, { type: 'no_stretch' });
    const { provenance, stretch } = found;
    const { batches } = stretch;
    sendToFellow(
      link,
      { type: 'stretch', provenance, signature: signatureOf(stretch), batches: batches.map(headOf) },
      batches,
    );
  }

  /** One job at a time, however many ask, and each waits for storage: so the holder's own work goes on between. */
  private inTurn(job: () => Promise<void>): void {
    this.turn = this.turn.then(job);
  }
}
