// The Patterns tab: the kinds of message among the listed entries, each to show or to hide.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { PATTERN } from '../../../filter/filter.ts';
import { type Term, tokenize } from '../../../filter/tokens.ts';
import { patternTerm } from '../../../filter/write.ts';
import type { Buckets } from '../../../store/aggregates.ts';
import type { PatternOrder, PatternPage } from '../../engine/causes.ts';
import { useAnswer } from '../../state/answer.ts';
import { useSession } from '../../state/session.ts';
import { count, plural, shortened } from '../../text/format.ts';
import { demands, withoutTerm, withTerm } from '../../text/query.ts';
import { isRun } from '../../text/runs.ts';
import { Placeholder } from '../controls.tsx';
import { Icon } from '../icons.tsx';
import { NoMatches } from '../list/no-matches.tsx';
import { PatternText } from './pattern-text.tsx';

const ORDERS: [PatternOrder, string][] = [
  ['commonest', 'Commonest first'],
  ['rarest', 'Rarest first'],
  ['gravest', 'Gravest first'],
  ['newest', 'New first'],
];
const PAGE = 200;
const MAX_BARS = 30;
const LEAST_BAR_HEIGHT = 0.12;
const MAX_LABEL_LENGTH = 100;

export function Patterns(): VNode {
  const session = useSession();
  const [order, setOrder] = useState<PatternOrder>('commonest');
  const [limit, setLimit] = useState(PAGE);
  const { value: page, error } = useAnswer(
    () => {
      const histogram = session.summary.peek()?.histogram;
      const buckets = histogram && coarser(histogram);
      const last = session.connection.sources.peek().get(session.lastRun.peek() ?? '');
      const lastRun = last && isRun(last) ? last.info.id : undefined;
      return session.engine.call('patterns', { order, limit, buckets, lastRun });
    },
    [order],
    limit,
  );
  return (
    <section class="causes">
      <div class="toolbar">
        <span class="tally clip">
          {page && plural(page.total, 'pattern')}
          {!!page?.totalNew && `, ${count(page.totalNew)} new in the latest run`}
        </span>
        <span class="spacer" />
        <select
          aria-label="Order"
          value={order}
          onChange={(event) => setOrder(event.currentTarget.value as PatternOrder)}
        >
          {ORDERS.map(([key, title]) => (
            <option key={key} value={key}>
              {title}
            </option>
          ))}
        </select>
      </div>
      <Hidden />
      {error && (
        <Placeholder title="Cannot find the patterns" tone="bad">
          <p>{error}</p>
        </Placeholder>
      )}
      {!page && !error && <Placeholder title="Finding patterns" tone="busy" />}
      {page?.total === 0 && (session.applied.value ? <NoMatches /> : <Placeholder title="No entries yet" />)}
      {!!page?.total && (
        <div class="scroll">
          <ul class="patterns" aria-label="Patterns">
            {page.top.map((one) => (
              <PatternRow key={one.pattern} {...one} />
            ))}
          </ul>
          {page.total > page.top.length && (
            <button type="button" class="more" onClick={() => setLimit(limit + PAGE)}>
              Show more
            </button>
          )}
        </div>
      )}
    </section>
  );
}

function PatternRow({
  pattern,
  example,
  level,
  counts = [],
  isNew,
  isOther,
  ...one
}: PatternPage['top'][number]): VNode {
  const session = useSession();
  const term = patternTerm(pattern);
  const peak = Math.max(...counts);
  const bars = counts.map((value, at) =>
    value ? `M${at + 0.1} 1h.8v-${Math.max(LEAST_BAR_HEIGHT, value / peak).toFixed(2)}h-.8z` : '',
  );
  return (
    <li data-tone={level}>
      <span class="amount">{count(one.count)}</span> <span class="level">{level}</span>
      <svg viewBox={`0 0 ${counts.length} 1`} preserveAspectRatio="none" aria-hidden="true">
        <path d={bars.join('')} />
      </svg>{' '}
      <button
        type="button"
        class="subject"
        title={`For example: ${example}`}
        disabled={isOther}
        onClick={() => session.show({ q: withTerm(session.applied.value, term) }, true)}
      >
        {isNew && (
          <span class="badge" data-color="green">
            new
          </span>
        )}
        {isNew && ' '}
        <PatternText pattern={pattern} />
      </button>
      {!isOther && (
        <button
          type="button"
          class="quiet hide"
          aria-label={`Hide ${shortened(pattern, MAX_LABEL_LENGTH)}`}
          title="Hide these entries"
          onClick={() => session.narrow(`-${term}`)}
        >
          <Icon name="hide" />
        </button>
      )}
    </li>
  );
}

/** The patterns that the filter hides, each to bring back. */
function Hidden(): VNode | null {
  const session = useSession();
  const applied = session.applied.value;
  const terms = demands(applied).filter((part) => part.startsWith(`-${PATTERN}:`));
  if (terms.length === 0) return null;
  return (
    <div class="toolbar hidden-patterns">
      <span class="muted">Hidden</span>
      {terms.map((term) => {
        const pattern = (tokenize(term)[1] as Term).value.text;
        return (
          <button
            key={term}
            type="button"
            aria-label={`Show ${shortened(pattern, MAX_LABEL_LENGTH)} again`}
            onClick={() => session.search(withoutTerm(applied, term))}
          >
            <code class="clip">
              <PatternText pattern={pattern} />
            </code>
            <Icon name="close" />
          </button>
        );
      })}
    </div>
  );
}

function coarser({ start, step, length }: Buckets): Buckets {
  const joined = Math.ceil(length / MAX_BARS);
  return { start, step: step * joined, length: Math.ceil(length / joined) };
}
