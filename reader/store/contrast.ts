// Finds the values and ranges that are commoner in one sample of a field than in another, and weighs them.
import { partition } from '../../protocol/common/partition.ts';

/** How many of each side. */
export interface Counts {
  inside: number;
  outside: number;
}

/** From `least`, and under `below`. Either can be infinite. */
export interface Range {
  least: number;
  below: number;
}

const CUTS_A_SIDE = 40;
/** A range with two ends must be this much more telling than one with one. */
const TWO_ENDS = 1.1;

/** The log of a likelihood ratio. Chance alone gives one over x with a probability under about e^-x. */
export function evidence(found: Counts, all: Counts): number {
  const share = (found.inside + found.outside) / (all.inside + all.outside);
  return (
    all.inside * divergence(found.inside / all.inside, share) +
    all.outside * divergence(found.outside / all.outside, share)
  );
}

/** How well it tells the sides apart, whatever their sizes. Zero unless it is commoner inside. */
export function strength(found: Counts, all: Counts): number {
  const [inside, outside] = [found.inside / all.inside, found.outside / all.outside];
  return inside > outside ? evidence({ inside, outside }, { inside: 1, outside: 1 }) : 0;
}

/** Both are sorted. `tried` is how many ranges it was chosen from. */
export function bestRange(
  inside: Float64Array,
  outside: Float64Array,
  all: Counts,
): (Range & Counts & { tried: number }) | undefined {
  const quantiles = (sorted: Float64Array): number[] =>
    Array.from({ length: CUTS_A_SIDE }, (_, n) => sorted[Math.floor((n * sorted.length) / CUTS_A_SIDE)] ?? 0);
  const afterInside = outside[partition(outside, (value) => value <= (inside.at(-1) ?? 0))] ?? Infinity;
  const cuts = [...new Set([-Infinity, ...quantiles(inside), ...quantiles(outside), afterInside, Infinity])]
    .sort((a, b) => a - b)
    .map((at) => ({
      at,
      inside: partition(inside, (value) => value < at),
      outside: partition(outside, (value) => value < at),
    }));
  let best: (Range & Counts) | undefined;
  let most = 0;
  for (const [index, from] of cuts.entries()) {
    for (const to of cuts.slice(index + 1)) {
      const found = { inside: to.inside - from.inside, outside: to.outside - from.outside };
      // Such a range says only that the field is there.
      if (found.inside === inside.length && found.outside === outside.length) continue;
      const score = strength(found, all) / (Number.isFinite(to.at - from.at) ? TWO_ENDS : 1);
      if (score > most) [best, most] = [{ ...found, least: from.at, below: to.at }, score];
    }
  }
  return best && { ...best, tried: cuts.length ** 2 / 2 };
}

function divergence(share: number, expected: number): number {
  const term = (p: number, q: number): number => (p > 0 ? p * Math.log(p / q) : 0);
  return term(share, expected) + term(1 - share, 1 - expected);
}
