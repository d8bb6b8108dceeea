// One field in the sidebar, which opens to show its commonest values.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isNumeric } from '../../../store/kind.ts';
import type { FieldInfo } from '../../../store/shapes.ts';
import { useAnswer } from '../../state/answer.ts';
import { useSession } from '../../state/session.ts';
import { compact, entries, shortened } from '../../text/format.ts';
import { hasTerm, withoutTerm } from '../../text/query.ts';
import { IconButton } from '../controls.tsx';
import { termFor } from '../detail/nodes.ts';

import { onDemand } from '../on-demand.tsx';

const Percentiles = onDemand('Percentiles');

const OPEN_AT_FIRST = ['color', 'label'];
const MAX_VALUE_LENGTH = 200;

export function Facet({ field }: { field: FieldInfo }): VNode {
  const session = useSession();
  const { name, count, kind } = field;
  const [open, setOpen] = useState(OPEN_AT_FIRST.includes(name));
  return (
    <li data-facet={name}>
      <div class="facet">
        <button
          type="button"
          class="fold"
          aria-expanded={open}
          title={`${name}: in ${entries(count)}`}
          onClick={() => setOpen(!open)}
        >
          <span class="clip">{name}</span> <span class="count">{compact(count)}</span>
        </button>
        <span class="hover-actions">
          {isNumeric(kind) && (
            <IconButton icon="chart" label={`Chart ${name}`} onClick={() => session.chart(name)} />
          )}
          <IconButton icon="group" label={`Group by ${name}`} onClick={() => session.group(name)} />
        </span>
      </div>
      {open && isNumeric(kind) && <Percentiles name={name} />}
      {open && <TopValues field={field} />}
    </li>
  );
}

function TopValues({ field: { name, count } }: { field: FieldInfo }): VNode {
  const { engine } = useSession();
  const { value: top, error } = useAnswer(() => engine.call('topValues', name), [name]);
  if (!top) return <p class="muted top-values">{error ?? 'Counting'}</p>;
  return (
    <ul class="top-values">
      {top.map((one) => (
        <FacetValue key={one.value} name={name} {...one} of={count} />
      ))}
    </ul>
  );
}

export function FacetValue({
  name,
  value,
  count,
  of,
}: {
  name: string;
  value: string;
  count: number;
  of: number;
}): VNode {
  const session = useSession();
  const term = termFor(name, value);
  const text = shortened(value, MAX_VALUE_LENGTH);
  return (
    <li
      class="facet"
      data-tone={name === 'level' ? value : undefined}
      data-color={name === 'color' ? value : undefined}
    >
      <TermButton term={term} title={text}>
        <span class="share" style={{ width: `${Math.min(1, count / of) * 100}%` }} />
        {(name === 'level' || name === 'color') && <span class="dot" />}
        <span class="clip">{text || '""'}</span> <span class="count">{compact(count)}</span>
      </TermButton>
      <span class="hover-actions">
        <IconButton icon="minus" label={`Exclude ${text}`} onClick={() => session.narrow(`-${term}`)} />
      </span>
    </li>
  );
}

/** Adds its term to the filter, or takes it out again. */
export function TermButton({
  term,
  title,
  children,
}: {
  term: string;
  title: string;
  children: ComponentChildren;
}): VNode {
  const session = useSession();
  const applied = session.applied.value;
  const on = hasTerm(applied, term);
  return (
    <button
      type="button"
      aria-pressed={on}
      title={title}
      onClick={() => (on ? session.search(withoutTerm(applied, term)) : session.narrow(term))}
    >
      {children}
    </button>
  );
}
