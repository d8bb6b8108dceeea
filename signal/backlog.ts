// Counts the bytes that wait for slow sockets, and gives up on whoever holds the most.

// A reader with a full window on each of its 32 relays still fits.
const SOCKET_BYTES = 20 * 1024 * 1024;
const SERVER_BYTES = 256 * 1024 * 1024;

export interface Holder {
  /** It no longer counts, so it must close. */
  overflow(): void;
}

export class Backlog {
  total = 0;
  private readonly held = new Map<Holder, number>();

  add(holder: Holder, bytes: number): void {
    const held = (this.held.get(holder) ?? 0) + bytes;
    this.held.set(holder, held);
    this.total += bytes;
    if (held > SOCKET_BYTES) this.evict(holder);
    else if (this.total > SERVER_BYTES)
      this.evict([...this.held].reduce((most, one) => (one[1] > most[1] ? one : most))[0]);
  }

  remove(holder: Holder, bytes: number): void {
    const held = this.held.get(holder);
    if (held === undefined) return;
    this.total -= bytes;
    if (held === bytes) this.held.delete(holder);
    else this.held.set(holder, held - bytes);
  }

  private evict(holder: Holder): void {
    this.remove(holder, this.held.get(holder) ?? 0);
    holder.overflow();
  }
}
