// Says that the filter selects nothing, and what was probably meant.
import type { VNode } from 'preact';
import { useSession } from '../../state/session.ts';
import { entries } from '../../text/format.ts';
import { probablyMeant } from '../../text/meant.ts';
import { Placeholder } from '../controls.tsx';

export function NoMatches(): VNode {
  const session = useSession();
  const { held } = session.list.frame.value;
  const fields = session.summary.value?.allFields.map(({ name }) => name) ?? [];
  const meant = probablyMeant(session.applied.value, fields);
  return (
    <Placeholder title="No matches">
      <p>The filter selects none of the {entries(held)}. New entries that match will show here.</p>
      {meant && (
        <>
          <p>{meant.reasons.join(' ')} Did you mean:</p>
          <button type="button" class="meant" onClick={() => session.search(meant.filter)}>
            <code class="clip">{meant.filter}</code>
          </button>
        </>
      )}
      <button type="button" onClick={() => session.search('')}>
        Show all entries
      </button>
    </Placeholder>
  );
}
