// A map that forgets what was set longest ago, to stay within a weight.

// Finding the oldest walks past all that was deleted before, so some room is made each time.
const AFTER_FORGETTING = 0.95;

export class Recent<Value> {
  /** Whether anything was ever forgotten. */
  overflowed = false;
  weight = 0;
  private readonly items = new Map<string, { value: Value; weight: number }>();

  /** `afterForgetting` is the share of `maxWeight` that stays once it was exceeded. */
  constructor(
    private readonly maxWeight: number,
    private readonly afterForgetting = AFTER_FORGETTING,
  ) {}

  get(key: string): Value | undefined {
    return this.items.get(key)?.value;
  }

  /** Oldest first. */
  values(): Value[] {
    return Array.from(this.items.values(), ({ value }) => value);
  }

  /** The newest item stays, whatever it weighs. */
  set(key: string, value: Value, weight = 1): void {
    this.delete(key);
    this.items.set(key, { value, weight });
    this.weight += weight;
    if (this.weight <= this.maxWeight) return;
    for (const oldest of this.items.keys()) {
      if (oldest === key || this.weight <= this.maxWeight * this.afterForgetting) break;
      this.delete(oldest);
      this.overflowed = true;
    }
  }

  private delete(key: string): void {
    this.weight -= this.items.get(key)?.weight ?? 0;
    this.items.delete(key);
  }
}
