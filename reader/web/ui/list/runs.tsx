// Runs in the list: a divider where each starts and ends, and the choice of one.
// biome-ignore-all lint/a11y/useSemanticElements: a table could not be laid out row by row
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid has the focus, and names its active row

import type { VNode } from 'preact';
import { hasFailed } from '../../../../protocol/stream/record.ts';
import { LAST_RUN, RUN } from '../../../filter/filter.ts';
import { writeTerm } from '../../../filter/write.ts';
import type { Source } from '../../../sync/source.ts';
import { utc } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { hasTerm, withoutTerm, withTerm } from '../../text/query.ts';
import { isRun, runTerm, startText, stateText } from '../../text/runs.ts';

const MAX_CHOICES = 100;

/** Part of a row, so that the list stays one element for each entry. */
export function RunDivider({ source, edge }: { source: Source; edge: 'start' | 'end' }): VNode {
  const { info, exit, handedOn } = source;
  const words =
    edge === 'start'
      ? [`started ${startText(info, utc.value)}`, handedOn && 'handed on']
      : [stateText(source)];
  return (
    <div role="gridcell" class="divider" data-divider={edge} data-failed={edge === 'end' && hasFailed(exit)}>
      <span class="clip">{[info.name, ...words].filter(Boolean).join(' · ')}</span>
    </div>
  );
}

export function RunChoice(): VNode | null {
  const session = useSession();
  const sources = [...session.connection.sources.value.values()].filter(
    (one) => !one.info.confined && isRun(one),
  );
  if (sources.length < 2) return null;
  const choices = [
    { term: '', text: 'All runs' },
    { term: writeTerm(RUN, LAST_RUN), text: 'Latest run' },
    ...sources
      .sort((a, b) => b.info.started - a.info.started)
      .slice(0, MAX_CHOICES)
      .map((source) => ({
        term: runTerm(source.info.id),
        text: `${source.info.name} · ${startText(source.info, utc.value)} · ${stateText(source)}`,
      })),
  ];
  const applied = session.applied.value;
  const chosen = choices.find(({ term }) => term && hasTerm(applied, term))?.term ?? '';
  function choose(term: string): void {
    const rest = withoutTerm(applied, chosen);
    void session.search(term ? withTerm(rest, term) : rest);
  }
  return (
    <select
      class="run-choice"
      aria-label="Run"
      value={chosen}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      {choices.map(({ term, text }) => (
        <option key={term} value={term}>
          {text}
        </option>
      ))}
    </select>
  );
}
