// Lets each key act a number of times within any stretch of a given length.

// Beyond this, the key that has been quiet longest is forgotten early.
const MAX_KEYS = 100_000;

export class RateLimiter {
  /** When each key last acted, oldest first. The keys are in the order of their newest act. */
  private readonly acts = new Map<string, number[]>();

  constructor(
    private readonly limit: number,
    private readonly windowMs: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** Counts an act and gives 0, or refuses it and gives the milliseconds until one is allowed. */
  take(key: string): number {
    const now = this.now();
    const times = this.acts.get(key) ?? [];
    while ((times[0] ?? now) <= now - this.windowMs) times.shift();
    if (times.length >= this.limit) return (times[0] ?? now) + this.windowMs - now;
    times.push(now);
    this.acts.delete(key);
    this.acts.set(key, times);
    this.forget(now - this.windowMs);
    return 0;
  }

  private forget(before: number): void {
    for (const [key, times] of this.acts) {
      if (this.acts.size <= MAX_KEYS && (times.at(-1) ?? before) > before) return;
      this.acts.delete(key);
    }
  }
}
