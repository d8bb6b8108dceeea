// The menu that chooses the list's columns.
import type { VNode } from 'preact';
import { useSession } from '../../state/session.ts';
import { Check } from '../controls.tsx';
import type { Layout } from './layout.ts';

const MAX_COLUMN_CHOICES = 200;

export function ColumnChoices({ layout }: { layout: Layout }): VNode {
  const session = useSession();
  const fields = session.summary.value?.allFields.slice(0, MAX_COLUMN_CHOICES) ?? [];
  const shown = layout.columns.map(({ name }) => name);
  const names = new Set(['source', 'stream', ...fields.map(({ name }) => name), ...shown]);
  return (
    <>
      {[...names].map((name) => (
        <Check key={name} checked={shown.includes(name)} onChange={(on) => session.setColumn(name, on)}>
          <span class="clip">{name}</span>
        </Check>
      ))}
      <button
        type="button"
        class="quiet"
        onClick={() => {
          session.columnChoice.value = { shown: [], hidden: [] };
        }}
      >
        Choose for me
      </button>
    </>
  );
}
