// Charts a numeric field over time: its mean as a line, in the band from its least to its greatest value.
import type { VNode } from 'preact';
import type { Buckets, Point } from '../../../store/aggregates.ts';
import { useAnswer } from '../../state/answer.ts';
import { useSession } from '../../state/session.ts';
import { compact } from '../../text/format.ts';
import { IconButton } from '../controls.tsx';
import { Percentiles } from '../sidebar/percentiles.tsx';

export function Series({ name, buckets }: { name: string; buckets: Buckets }): VNode {
  const session = useSession();
  const { value, error } = useAnswer(async () => {
    const asked = session.summary.peek()?.histogram ?? buckets;
    return { asked, points: await session.engine.call('series', name, asked) };
  }, [name]);
  const { points = [], asked = buckets } = value ?? {};
  const least = Math.min(...points.map(({ min }) => min));
  const greatest = Math.max(...points.map(({ max }) => max));
  const floor = Math.min(0, least);
  // The answer may be for an earlier scale than the one on the screen.
  const at = (point: Point, key: 'min' | 'mean' | 'max'): string =>
    `${(asked.start + (point.bucket + 0.5) * asked.step - buckets.start) / buckets.step} ${1 - (point[key] - floor) / (greatest - floor || 1)}`;
  const means = points.map((point) => at(point, 'mean'));
  const band = [
    ...points.map((point) => at(point, 'max')),
    ...points.toReversed().map((point) => at(point, 'min')),
  ];
  const latest = points.at(-1);
  const range = latest
    ? `from ${compact(least)} to ${compact(greatest)}, latest mean ${compact(latest.mean)}`
    : value && 'has no numbers here';
  return (
    <div class="series" data-series={name}>
      <div class="caption">
        <strong class="clip">{name}</strong> <span class="clip">{error ?? range}</span>
        <span class="spacer" />
        <Percentiles name={name} />
        <IconButton icon="close" label="Close the chart" onClick={() => session.chart('')} />
      </div>
      <svg
        viewBox={`0 -0.05 ${buckets.length} 1.1`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${name} over time`}
      >
        {latest && (
          <>
            <path class="band" d={`M${band.join('L')}z`} />
            <path class="mean" d={`M${means.join('L')}`} />
            <path class="points" d={means.map((point) => `M${point}h0`).join('')} />
          </>
        )}
      </svg>
    </div>
  );
}
