// Bounds the memory of the posts that are still arriving, however many there are.
//
// Large posts take turns, and TCP holds the others back. All that have no turn share one allowance.

const LARGE_BYTES = 1024 * 1024;
const TURNS = 3;
const SHARED_BYTES = 64 * 1024 * 1024;
const BUSY_BYTES = SHARED_BYTES / 8;
// What Node holds for a request, and what it reads ahead for one that is paused.
const REQUEST_BYTES = 16 * 1024;
const READ_AHEAD_BYTES = 128 * 1024;
// Silence is counted in checks, so that a spell in which this process was busy counts as one.
const CHECK_MS = 250;
const SILENT_CHECKS = 4;

export interface Upload {
  pause(): void;
  resume(): void;
  /** It has lost its place, and must let go of what it holds. */
  giveUp(why: 'stalled' | 'crowded'): void;
}

export class Uploads {
  /** What each upload without a turn costs. Oldest first. */
  private readonly sharing = new Map<Upload, number>();
  private sharedBytes = 0;
  private readonly waiting = new Set<Upload>();
  /** For how many checks each has been silent. */
  private readonly turns = new Map<Upload, number>();
  private checks: NodeJS.Timeout | undefined;

  /** Call at the start and for each chunk. `expectedBytes` is 0 where the sender does not say. */
  progress(upload: Upload, heldBytes: number, expectedBytes: number): void {
    if (this.turns.has(upload)) {
      this.turns.set(upload, 0);
      return;
    }
    // In a crowd, whatever costs less when it waits counts as large.
    const limit = this.sharedBytes > BUSY_BYTES ? READ_AHEAD_BYTES : LARGE_BYTES;
    const large = Math.max(heldBytes, expectedBytes) > limit;
    const cost = heldBytes + REQUEST_BYTES + (large ? READ_AHEAD_BYTES : 0);
    this.sharedBytes += cost - (this.sharing.get(upload) ?? 0);
    this.sharing.set(upload, cost);
    if (large) {
      upload.pause();
      this.waiting.add(upload);
      this.giveTurns();
    }
    for (const oldest of this.sharing.keys()) {
      if (this.sharedBytes <= SHARED_BYTES) break;
      this.remove(oldest);
      oldest.giveUp('crowded');
    }
  }

  remove(upload: Upload): void {
    this.stopSharing(upload);
    this.turns.delete(upload);
    this.giveTurns();
  }

  private stopSharing(upload: Upload): void {
    this.sharedBytes -= this.sharing.get(upload) ?? 0;
    this.sharing.delete(upload);
    this.waiting.delete(upload);
  }

  private giveTurns(): void {
    // The newest first, or a sound post would wait for every stalled one before it.
    while (this.turns.size < TURNS && this.waiting.size > 0) {
      const newest = [...this.waiting].pop() as Upload;
      this.stopSharing(newest);
      this.turns.set(newest, 0);
      newest.resume();
    }
    if (this.waiting.size > 0) {
      this.checks ??= setInterval(() => this.dropStalled(), CHECK_MS).unref();
    } else {
      clearInterval(this.checks);
      this.checks = undefined;
    }
  }

  private dropStalled(): void {
    for (const [upload, silent] of [...this.turns]) {
      this.turns.set(upload, silent + 1);
      if (silent < SILENT_CHECKS || this.waiting.size === 0) continue;
      this.remove(upload);
      upload.giveUp('stalled');
    }
  }
}
