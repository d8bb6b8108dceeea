// The Groups tab: the listed entries gathered by the value of any field.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { GroupOrder } from '../../../store/aggregates.ts';
import { TRACE_NAMES } from '../../../store/span-fields.ts';
import { useAnswer } from '../../state/answer.ts';
import { utc } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { clock, count, duration, percent, plural, shortened } from '../../text/format.ts';
import { Placeholder } from '../controls.tsx';
import { Timeline } from './timeline.tsx';

const ORDERS: [GroupOrder, string][] = [
  ['first', 'Started'],
  ['count', 'Count'],
  ['errors', 'Errors'],
  ['errorRate', 'Error rate'],
  ['duration', 'Duration'],
];
const MAX_CHOICES = 200;
const MAX_VALUE_LENGTH = 200;

export function Groups(): VNode {
  const session = useSession();
  const fields = session.summary.value?.allFields.slice(0, MAX_CHOICES).map(({ name }) => name) ?? [];
  const name = session.groupBy.value || (TRACE_NAMES.find((one) => fields.includes(one)) ?? 'source');
  const open = session.openGroup.value;
  if (open !== undefined) return <Timeline name={name} value={open} />;
  return (
    <GroupTable
      name={name}
      choices={[...new Set(['source', 'level', 'message', 'stream', ...fields.sort(), name])]}
    />
  );
}

function GroupTable({ name, choices }: { name: string; choices: string[] }): VNode {
  const session = useSession();
  const [chosen, setOrder] = useState<GroupOrder | undefined>(undefined);
  const order = chosen ?? (TRACE_NAMES.includes(name) ? 'first' : 'count');
  const { value: groups, error } = useAnswer(() => session.engine.call('groups', name, order), [name, order]);
  const { top = [], total = 0 } = groups ?? {};
  const longest = Math.max(1, ...top.map((group) => group.duration));
  return (
    <section class="groups">
      <div class="toolbar">
        <label class="choice">
          Group by
          <select value={name} onChange={(event) => session.group(event.currentTarget.value)}>
            {choices.map((one) => (
              <option key={one} value={one}>
                {one}
              </option>
            ))}
          </select>
        </label>
        <span class="muted">
          {groups && `${total > top.length ? `${top.length} of ` : ''}${plural(total, 'group')}`}
        </span>
      </div>
      <div class="scroll">
        <table aria-label="Groups">
          <thead>
            <tr>
              <th scope="col">{name}</th>
              {ORDERS.map(([key, title]) => (
                <th
                  key={key}
                  scope="col"
                  data-kind="number"
                  aria-sort={key === order ? 'descending' : undefined}
                >
                  <button type="button" class="linked" onClick={() => setOrder(key)}>
                    {title}
                  </button>
                </th>
              ))}
              <td class="bar-cell" />
            </tr>
          </thead>
          <tbody>
            {top.map((group) => (
              <tr key={group.value} data-tone={group.errors > 0 ? 'error' : undefined}>
                <td>
                  <button
                    type="button"
                    class="linked whole-row"
                    onClick={() => session.group(name, group.value)}
                  >
                    {shortened(group.value, MAX_VALUE_LENGTH) || '""'}
                  </button>
                </td>
                <td data-kind="number" class="muted">
                  {clock(group.first, utc.value)}
                </td>
                <td data-kind="number">{count(group.count)}</td>
                <td data-kind="number" class={group.errors > 0 ? 'tinted' : 'muted'}>
                  {count(group.errors)}
                </td>
                <td data-kind="number" class={group.errors > 0 ? 'tinted' : 'muted'}>
                  {percent(group.errorRate)}
                </td>
                <td data-kind="number">{duration(group.duration)}</td>
                <td class="bar-cell">
                  <span class="bar" style={{ width: `${(group.duration / longest) * 100}%` }} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        {error && (
          <Placeholder title="Cannot group" tone="bad">
            <p>{error}</p>
          </Placeholder>
        )}
        {groups && total === 0 && <Placeholder title={`No listed entry has ${name}`} />}
      </div>
    </section>
  );
}
