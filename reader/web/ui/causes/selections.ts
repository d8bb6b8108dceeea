// What can be compared with what, as filters.
import { localTime } from '../../../../protocol/stream/clock.ts';
import { PATTERN, RUN } from '../../../filter/filter.ts';
import type { Source } from '../../../sync/source.ts';
import { demands, TIME_TERM, withTerm } from '../../text/query.ts';
import { runTerm, startText } from '../../text/runs.ts';

export interface Selection {
  /** As the address names it. */
  key: string;
  title: string;
  /** Undefined while the user has yet to do what `hint` says. */
  inside?: string;
  hint?: string;
  /** The rest is what else passes this. */
  scope: string;
  /** For a run, the one before it. */
  before?: string;
}

const MAX_RUNS = 100;

/** The first is the one to start with. All but the filter itself stay within the filter. */
export function selections(filter: string, sources: Source[], utc: boolean): Selection[] {
  const terms = demands(filter);
  const without = (unwanted: (term: string) => boolean): string =>
    terms.filter((term) => !unwanted(term)).join(' ');
  const hasRange = terms.some((term) => TIME_TERM.test(term));
  const anyRun = without((term) => term.startsWith(`${RUN}:`));
  // What the user has hidden is noise on both sides.
  const hiding = without((term) => !term.startsWith(`-${PATTERN}:`));
  const general: Selection[] = [
    {
      key: 'range',
      title: 'the time range',
      inside: hasRange ? filter : undefined,
      hint: 'Drag across the chart above to choose one.',
      scope: without((term) => TIME_TERM.test(term)),
    },
    {
      key: 'filter',
      title: 'what the filter selects',
      inside: terms.join(' ') === hiding ? undefined : filter,
      hint: 'Search for the entries to explain, such as status>=500.',
      scope: hiding,
    },
    { key: 'errors', title: 'the errors', inside: withTerm(filter, 'level>=error'), scope: filter },
  ];
  const infos = sources
    .map(({ info }) => info)
    .filter(({ confined }) => !confined)
    .sort((a, b) => localTime(b, b.started) - localTime(a, a.started));
  const runs = infos.slice(0, infos.length > 1 ? MAX_RUNS : 0).map((info, index): Selection => {
    const earlier = infos.slice(index + 1);
    const before = earlier.find(({ name }) => name === info.name) ?? earlier[0];
    return {
      key: runTerm(info.id),
      title: `${info.name} · ${startText(info, utc)}`,
      inside: withTerm(anyRun, runTerm(info.id)),
      scope: anyRun,
      before: before && withTerm(anyRun, runTerm(before.id)),
    };
  });
  return [...general.sort((a, b) => Number(!a.inside) - Number(!b.inside)), ...runs];
}
