// The median, 95th and 99th percentile of a numeric field among the listed entries.
import type { VNode } from 'preact';
import { useAnswer } from '../../state/answer.ts';
import { useSession } from '../../state/session.ts';
import { compact } from '../../text/format.ts';

export function Percentiles({ name }: { name: string }): VNode | null {
  const { engine } = useSession();
  const { value } = useAnswer(() => engine.call('percentiles', name), [name]);
  if (!value) return null;
  return (
    <dl class="percentiles">
      {Object.entries({ median: value.p50, p95: value.p95, p99: value.p99 }).map(([title, number]) => (
        <div key={title}>
          <dt>{title}</dt> <dd title={String(number)}>{compact(number)}</dd>
        </div>
      ))}
    </dl>
  );
}
