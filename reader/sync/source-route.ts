// Chooses where one source's records come from: the appender itself if it can be had, else an archiver.
import type { Link } from '../../protocol/link/link.ts';
import { encodeMessage, type Offer } from '../../protocol/stream/messages.ts';
import { type Gap, lastOf } from '../../protocol/stream/record.ts';
import type { Subscription, Supply } from './subscription.ts';

// How long an archiver gets to go on filling a gap before the gap stands.
const DETOUR_MS = 8000;

export interface RouteContext {
  /** Numbers a new subscription. */
  openFeed(): number;
  /** Records before the first one that the reader gets are in the archive. */
  onSkip(count: number): void;
}

export class SourceRoute {
  direct: Link | undefined;
  offer: (Offer & { link: Link }) | undefined;
  private detour: { through: number; timer: ReturnType<typeof setTimeout> } | undefined;
  /** The end of the last gap that an archiver was asked to fill. */
  private detouredThrough = 0;

  constructor(
    readonly subscription: Subscription,
    private readonly context: RouteContext,
  ) {}

  /** Call after any change, and after records have come. */
  review(): void {
    const { subscription, direct, offer } = this;
    if (this.detour && subscription.received >= this.detour.through) this.endDetour();
    if (direct && !this.detour) this.use(direct, direct.path);
    else if (offer && this.hasMore(offer)) this.useArchiver(offer);
    else if (!direct) subscription.lose();
  }

  /** The appender no longer has these records, but an archiver may. Returns whether it is being tried. */
  fill(gap: Gap, archive: Link | undefined): boolean {
    const through = lastOf(gap);
    if (this.subscription.supply?.link !== this.direct || through <= this.subscription.received) return false;
    if (this.subscription.received < this.detouredThrough) return false;
    this.detouredThrough = through;
    this.subscription.release();
    this.detour = { through, timer: this.watchDetour() };
    archive?.send(encodeMessage({ type: 'ask', source: this.subscription.source.info.id }));
    this.review();
    return true;
  }

  private watchDetour(): ReturnType<typeof setTimeout> {
    const before = this.subscription.received;
    return setTimeout(() => {
      if (this.detour && this.subscription.received > before) this.detour.timer = this.watchDetour();
      else this.endDetour();
      this.review();
    }, DETOUR_MS);
  }

  private endDetour(): void {
    clearTimeout(this.detour?.timer);
    this.detour = undefined;
  }

  /** Of a source that the archiver has lost, there is nothing more once the reader has what it holds. */
  private hasMore(offer: Offer): boolean {
    return offer.state !== 'lost' || this.subscription.received < offer.last;
  }

  private useArchiver(offer: Offer & { link: Link }): void {
    const start = Math.min(offer.from, this.detour?.through ?? offer.from);
    if (this.subscription.received === 0 && start > 0 && !this.subscription.supply) {
      this.subscription.skipTo(start);
      this.context.onSkip(start);
      this.review();
    } else {
      this.use(offer.link, 'archiver');
    }
  }

  private use(link: Link, path: Supply['path']): void {
    if (this.subscription.supply?.link === link) return;
    this.subscription.attach({ link, path, feed: this.context.openFeed() });
  }
}
