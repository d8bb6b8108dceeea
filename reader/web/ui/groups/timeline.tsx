// One group over time: a timeline of its entries, or a waterfall of its spans.
import type { VNode } from 'preact';
import { useAnswer } from '../../state/answer.ts';
import { useSession } from '../../state/session.ts';
import { count, duration, entries as entryCount, shortened } from '../../text/format.ts';
import { IconButton, Placeholder } from '../controls.tsx';
import { termFor } from '../detail/nodes.ts';
import { isTrace, timeline, waterfall } from './spans.ts';

const MAX_TITLE_LENGTH = 200;
const MAX_INDENT = 12;

export function Timeline({ name, value }: { name: string; value: string }): VNode {
  const session = useSession();
  const { value: group, error } = useAnswer(() => session.engine.call('group', name, value), [name, value]);
  const { entries = [], total = 0 } = group ?? {};
  const traced = isTrace(name, entries);
  const steps = traced ? waterfall(entries) : timeline(entries);
  const start = Math.min(...steps.map((step) => step.start));
  const length = Math.max(...steps.map((step) => step.end)) - start;
  const percent = (ms: number): string => `${(ms / (length || 1)) * 100}%`;
  const selectedId = session.selected.value?.entry.id;

  return (
    <section class="groups">
      <div class="toolbar">
        <IconButton icon="left" label="All groups" onClick={() => session.group(name)} />
        <h2 class="clip">
          <span class="muted">{name}</span> {shortened(value, MAX_TITLE_LENGTH)}
        </h2>
        {total > 0 && (
          <span class="muted wide-only">
            {total > entries.length && `the first ${count(entries.length)} of `}
            {entryCount(total)} in {duration(length)}
          </span>
        )}
        <span class="spacer" />
        <button type="button" class="quiet" onClick={() => session.show({ q: termFor(name, value) }, true)}>
          Show as a list
        </button>
      </div>
      {error && (
        <Placeholder title="Cannot open the group" tone="bad">
          <p>{error}</p>
        </Placeholder>
      )}
      <ol class="scroll timeline" aria-label={traced ? 'Waterfall' : 'Timeline'}>
        {steps.map(({ entry, title, depth, failed, spanId, service, ...step }) => (
          <li
            key={`${entry.id} ${spanId}`}
            data-span={spanId}
            data-depth={depth}
            data-tone={failed ? 'error' : entry.level === 'warn' ? 'warn' : undefined}
          >
            <button
              type="button"
              aria-pressed={entry.id === selectedId}
              onClick={() => {
                session.selected.value = { row: -1, entry, found: [], marks: [] };
              }}
            >
              <span class="muted offset">+{duration(step.start - start)}</span>
              <span class="clip title" style={{ paddingLeft: `${Math.min(depth, MAX_INDENT) * 2}ch` }}>
                {shortened(title, MAX_TITLE_LENGTH)}
                {service && <span class="muted"> {shortened(service, MAX_TITLE_LENGTH)}</span>}
              </span>
              <span class="track">
                <span
                  class="bar"
                  style={{ marginLeft: percent(step.start - start), width: percent(step.end - step.start) }}
                />
              </span>
              <span class="took">{step.end > step.start && duration(step.end - step.start)}</span>
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}
