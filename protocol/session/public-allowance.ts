// How much a source may still send to the public stream: a burst that refills at a steady rate.
import { PUBLIC_RATE } from './public.ts';

type Measure = keyof typeof PUBLIC_RATE;
const MEASURES = Object.keys(PUBLIC_RATE) as Measure[];

export class PublicAllowance {
  private readonly used: Record<Measure, number> = { records: 0, characters: 0 };
  private at = performance.now();

  /** `share` is the part of the stream's limits that this one allows. */
  constructor(private readonly share = 1) {}

  /** Spends the amounts, or spends nothing and names the measure that is used up. */
  spend(amounts: Record<Measure, number>): Measure | undefined {
    const now = performance.now();
    for (const measure of MEASURES) {
      const refill = ((now - this.at) / 1000) * PUBLIC_RATE[measure].perSecond * this.share;
      this.used[measure] = Math.max(0, this.used[measure] - refill);
    }
    this.at = now;
    const over = MEASURES.find(
      (measure) => this.used[measure] + amounts[measure] > PUBLIC_RATE[measure].burst * this.share,
    );
    if (!over) for (const measure of MEASURES) this.used[measure] += amounts[measure];
    return over;
  }
}
