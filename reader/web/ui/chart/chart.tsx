// The histogram of entries by level over time, on which a drag selects a range.
import type { TargetedPointerEvent, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { LEVELS } from '../../../decode/entry.ts';
import type { Histogram } from '../../engine/messages.ts';
import { utc } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { compact, count, dateTime, duration, entries } from '../../text/format.ts';
import { withTimeRange } from '../../text/query.ts';
import { whenTogether } from '../../together/when-together.ts';
import { onDemand } from '../on-demand.tsx';

const ChartMarks = whenTogether(onDemand('ChartMarks'));
const Series = onDemand('Series');

/** Buckets under the pointer or the keyboard. It holds its histogram, so that the scale keeps still meanwhile. */
interface Span {
  histogram: Histogram;
  from: number;
  to: number;
  dragging?: boolean;
}

const TICKS = [0, 0.25, 0.5, 0.75, 1];
const DAY_MS = 86_400_000;
/** So that one error among thousands of entries still shows. */
const LEAST_HEIGHT = 0.04;
const ARROW_STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export function Chart(): VNode | null {
  const session = useSession();
  const [span, setSpan] = useState<Span | undefined>(undefined);
  const summary = session.summary.value;
  if (!summary || (summary.matched === 0 && !session.applied.value)) return null;
  const histogram = span?.dragging ? span.histogram : summary.histogram;
  const { start, step, length, counts } = histogram;
  const within = (bucket: number): number => Math.max(0, Math.min(length - 1, bucket));
  const [low, high] = span ? [Math.min(span.from, span.to), Math.max(span.from, span.to) + 1] : [0, 0];
  const peak = Math.max(1, ...counts.map(sum));
  const label = (bucket: number): string =>
    dateTime(start + bucket * step, utc.value).slice(
      step * length > DAY_MS ? 0 : 11,
      step < 1000 ? undefined : step < 60_000 ? -4 : -7,
    );

  function choose(): void {
    if (span)
      void session.search(withTimeRange(session.query.value, start + low * step, start + high * step));
    setSpan(undefined);
  }

  function point({
    type,
    currentTarget,
    clientX,
    pointerId,
    button,
  }: TargetedPointerEvent<HTMLDivElement>): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    const to = within(Math.floor(((clientX - left) / width) * length));
    const pressed = type === 'pointerdown' && button === 0;
    if (pressed) currentTarget.setPointerCapture(pointerId);
    setSpan((old) => (old?.dragging ? { ...old, to } : { histogram, from: to, to, dragging: pressed }));
  }

  function onKeyDown({ key, shiftKey }: KeyboardEvent): void {
    const move = ARROW_STEPS[key];
    const to = within((span?.to ?? -1) + (move ?? 0));
    if (move) setSpan({ histogram, from: shiftKey && span ? span.from : to, to });
    if (key === 'Enter') choose();
  }

  const totals = LEVELS.map((level, index) => ({
    level,
    total: sum(counts.slice(low, high).map((one) => one[index] ?? 0)),
  }));
  const reading = totals
    .filter(({ total }) => total > 0)
    .map(({ level, total }) => `${count(total)} ${level}`);
  const caption = span && `${label(low)} to ${label(high)}: ${reading.join(', ') || 'no entries'}`;
  return (
    <section class="chart" aria-label="Entries over time">
      {session.charted.value && <Series name={session.charted.value} buckets={{ start, step, length }} />}
      <div class="caption">
        <span class="clip">
          {caption ?? (summary.matched > 0 && `Up to ${compact(peak)} per ${duration(step)}`)}
        </span>
      </div>
      <ChartMarks buckets={histogram} />
      <div
        class="plot"
        role="slider"
        tabIndex={0}
        aria-label="Time range. Arrows move, Shift extends, Enter selects"
        aria-valuemin={0}
        aria-valuemax={length - 1}
        aria-valuenow={span?.to ?? 0}
        aria-valuetext={caption ?? entries(summary.matched)}
        onPointerDown={point}
        onPointerMove={point}
        onPointerUp={() => (span?.dragging && summary.matched > 0 ? choose() : setSpan(undefined))}
        onPointerLeave={() => setSpan(undefined)}
        onBlur={() => setSpan(undefined)}
        onKeyDown={onKeyDown}
      >
        <svg viewBox={`0 0 ${length} 1`} preserveAspectRatio="none" aria-hidden="true">
          {span && <rect class="range" x={low} width={high - low} height={1} />}
          {bars(counts, peak).map(
            (path, level) => path && <path key={level} data-tone={LEVELS[level]} d={path} />,
          )}
        </svg>
      </div>
      <div class="axis" aria-hidden="true">
        {summary.matched > 0 && TICKS.map((tick) => <span key={tick}>{label(tick * length)}</span>)}
      </div>
    </section>
  );
}

/** One path for each level, stacked with the gravest at the bottom. */
function bars(counts: number[][], peak: number): string[] {
  const paths = LEVELS.map(() => '');
  for (const [bucket, levels] of counts.entries()) {
    let base = 1;
    for (let level = LEVELS.length - 1; level >= 0; level--) {
      if (!levels[level]) continue;
      const height = Math.min(base, Math.max(LEAST_HEIGHT, (levels[level] ?? 0) / peak));
      base -= height;
      paths[level] += `M${bucket + 0.1} ${base.toFixed(3)}h.8v${height.toFixed(3)}h-.8z`;
    }
  }
  return paths;
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
