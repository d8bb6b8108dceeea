// A token bucket: a steady rate, with a burst saved up while idle.

export class Allowance {
  private left: number;
  private filledAt = performance.now();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.left = burst;
  }

  /** Spends `amount` and gives 0, or gives the milliseconds until anything can be spent. It may run into debt. */
  spend(amount: number): number {
    const waitMs = this.waitMs;
    if (waitMs === 0) this.owe(amount);
    return waitMs;
  }

  owe(amount: number): void {
    this.left -= amount;
  }

  get waitMs(): number {
    return Math.max(0, ((1 - this.available) / this.perSecond) * 1000);
  }

  get available(): number {
    const now = performance.now();
    this.left = Math.min(this.burst, this.left + ((now - this.filledAt) / 1000) * this.perSecond);
    this.filledAt = now;
    return this.left;
  }
}
