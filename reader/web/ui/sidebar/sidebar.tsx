// The sidebar: sources, levels and the discovered fields.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { LEVELS } from '../../../decode/entry.ts';
import { useSession } from '../../state/session.ts';
import { plural } from '../../text/format.ts';
import { Facet, FacetValue } from './facet.tsx';
import { Sources } from './sources.tsx';

const MAX_FACETS = 60;
const FIND_AFTER_FIELDS = 20;

export function Sidebar({ hidden }: { hidden: boolean }): VNode {
  return (
    <aside class="sidebar" aria-label="Sources and fields" hidden={hidden}>
      <Sources />
      <Levels />
      <FieldFacets />
    </aside>
  );
}

function Levels(): VNode | null {
  const summary = useSession().summary.value;
  if (!summary?.matched) return null;
  const present = LEVELS.map((level, index) => ({ level, count: summary.levels[index] ?? 0 })).filter(
    ({ count }) => count > 0,
  );
  return (
    <section>
      <h2>Levels</h2>
      <ul data-facet="level">
        {present.reverse().map(({ level, count }) => (
          <FacetValue key={level} name="level" value={level} count={count} of={summary.matched} />
        ))}
      </ul>
    </section>
  );
}

function FieldFacets(): VNode | null {
  const { fields = [], allFields = [] } = useSession().summary.value ?? {};
  const [wanted, setWanted] = useState('');
  if (fields.length === 0) return null;
  const found = fields.filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
  // The commonest, by name, so that they keep their places while entries arrive.
  const listed = found.slice(0, MAX_FACETS).sort((a, b) => a.name.localeCompare(b.name));
  return (
    <section>
      <h2>Fields</h2>
      {(allFields.length > FIND_AFTER_FIELDS || wanted) && (
        <input
          aria-label="Find a field"
          placeholder="Find a field"
          value={wanted}
          onInput={(event) => setWanted(event.currentTarget.value)}
        />
      )}
      <ul>
        {listed.map((field) => (
          <Facet key={field.name} field={field} />
        ))}
      </ul>
      {found.length > listed.length && (
        <p class="muted">and {plural(found.length - listed.length, 'rarer field')}</p>
      )}
    </section>
  );
}
