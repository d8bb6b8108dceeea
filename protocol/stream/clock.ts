// Where two machines' clocks meet. A peer states its time on linking, and the reader works out the difference.

import type { SourceInfo } from './record.ts';
import { LAST_EPOCH_MS } from './record.ts';

/**
 * What to add to a peer's times to get ours. It read `stated` off its clock between `earliest` and `latest` by ours,
 * so only a difference that the delay cannot explain counts. `known` is kept as long as it fits.
 */
export function skewOf(stated: number, earliest: number, latest: number, known = 0): number {
  const fits = (skew: number): boolean => stated + skew >= earliest && stated + skew <= latest;
  return [known, 0].find(fits) ?? Math.round((earliest + latest) / 2) - stated;
}

/** A time of the source's clock, by this reader's. */
export function localTime({ skew }: SourceInfo, time: number): number {
  return skew ? Math.min(Math.max(time + skew, 0), LAST_EPOCH_MS) : time;
}
