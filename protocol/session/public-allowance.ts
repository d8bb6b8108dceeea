// How much a source may still send to the public stream: a burst that refills at a steady rate.
import { Allowance } from '../common/allowance.ts';
import { PUBLIC_RATE } from './public.ts';

type Measure = keyof typeof PUBLIC_RATE;

export class PublicAllowance {
  private readonly allowances: [Measure, Allowance][];

  /** `share` is the part of the stream's limits that this one allows. */
  constructor(share = 1) {
    this.allowances = Object.entries(PUBLIC_RATE).map(([measure, { perSecond, burst }]) => [
      measure as Measure,
      new Allowance(perSecond * share, burst * share),
    ]);
  }

  /** Spends the amounts, or spends nothing and names the measure that is used up. */
  spend(amounts: Record<Measure, number>): Measure | undefined {
    for (const [measure, { available }] of this.allowances) if (amounts[measure] > available) return measure;
    for (const [measure, allowance] of this.allowances) allowance.owe(amounts[measure]);
    return undefined;
  }
}
