// The Compare tab: the values and patterns that set a selection of entries apart.
import type { VNode } from 'preact';
import { PATTERN } from '../../../filter/filter.ts';
import { parseFilter } from '../../../filter/parse.ts';
import type { Difference } from '../../../store/compare.ts';
import { useAnswer } from '../../state/answer.ts';
import { utc } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { count, entries, percent, shortened } from '../../text/format.ts';
import { withTerm } from '../../text/query.ts';
import { Placeholder } from '../controls.tsx';
import { PatternText } from './pattern-text.tsx';
import { type Selection, selections } from './selections.ts';

const MAX_TERM_LENGTH = 300;

export function Compare(): VNode {
  const { applied, compared, connection } = useSession();
  const choices = selections(applied.value, [...connection.sources.value.values()], utc.value);
  const { compare, against } = compared.value;
  const { key, inside, hint, scope, before } =
    choices.find((one) => one.key === compare) ?? (choices[0] as Selection);
  const earlier = against === 'rest' ? undefined : before;
  return (
    <section class="causes">
      <div class="toolbar sentence">
        <label class="choice">
          Compare
          <select
            aria-label="Selection"
            value={key}
            onChange={(event) => {
              compared.value = { compare: event.currentTarget.value };
            }}
          >
            {choices.map((one) => (
              <option key={one.key} value={one.key}>
                {one.title}
              </option>
            ))}
          </select>
        </label>
        <label class="choice">
          with
          <select
            aria-label="With"
            value={earlier ? 'before' : 'rest'}
            onChange={(event) => {
              compared.value = { compare: key, against: event.currentTarget.value };
            }}
          >
            <option value="rest">the rest</option>
            <option value="before" disabled={!before}>
              the run before
            </option>
          </select>
        </label>
      </div>
      {inside === undefined ? (
        <Placeholder title="Nothing is selected">
          <p>{hint}</p>
        </Placeholder>
      ) : (
        <Differences inside={inside} outside={earlier ?? scope} />
      )}
    </section>
  );
}

function Differences({ inside, outside }: { inside: string; outside: string }): VNode {
  const { engine, lastRun } = useSession();
  const { value, error } = useAnswer(
    async () => engine.call('compare', parseFilter(inside), parseFilter(outside), lastRun.peek()),
    [inside, outside],
  );
  if (error)
    return (
      <Placeholder title="Cannot compare" tone="bad">
        <p>{error}</p>
      </Placeholder>
    );
  if (!value) return <Placeholder title="Comparing" tone="busy" />;
  if (value.inside === 0 || value.outside === 0)
    return (
      <Placeholder
        title={value.inside === 0 ? 'The selection has no entries' : 'There are no others to compare with'}
      >
        <p>Search for the entries to explain, or drag across the chart.</p>
      </Placeholder>
    );
  if (value.differences.length === 0)
    return (
      <Placeholder title="Nothing stands out">
        <p>
          No value or pattern sets the {entries(value.inside)} apart from the other {count(value.outside)} by
          more than chance would.
        </p>
      </Placeholder>
    );
  return (
    <div class="scroll">
      <p class="legend">
        <span data-side="inside">These: {entries(value.inside)}</span>{' '}
        <span data-side="outside">The others: {count(value.outside)}</span>
      </p>
      <ol class="differences" aria-label="Differences">
        {value.differences.map((difference) => (
          <DifferenceRow key={difference.term} selection={inside} {...difference} />
        ))}
      </ol>
    </div>
  );
}

function DifferenceRow({
  selection,
  field,
  value,
  term,
  inside,
  outside,
}: Difference & { selection: string }): VNode {
  const session = useSession();
  // What is rare in the selection is to be seen among the others.
  const show = (): Promise<void> =>
    session.show({ q: inside > outside ? withTerm(selection, term) : term }, true);
  return (
    <li>
      <button type="button" class="subject" title="Show these entries" onClick={show}>
        {field === PATTERN ? (
          <>
            <span class="badge">pattern</span> <PatternText pattern={value} />
          </>
        ) : (
          shortened(term, MAX_TERM_LENGTH)
        )}
      </button>{' '}
      <div class="shares">
        <Share side="inside" share={inside} of="these" />{' '}
        <Share side="outside" share={outside} of="the others" />
      </div>
    </li>
  );
}

function Share({ side, share, of }: { side: string; share: number; of: string }): VNode {
  return (
    <p data-side={side}>
      <span class="meter">
        <span style={{ width: `${share * 100}%` }} />
      </span>
      <span>
        <strong>{percent(share)}</strong> of {of}
      </span>
    </p>
  );
}
