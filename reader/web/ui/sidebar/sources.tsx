// The session's sources, each with its state and how its entries travel.

import type { VNode } from 'preact';
import { hasFailed } from '../../../../protocol/stream/record.ts';
import { utc } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { compact, count, dateTime, plural } from '../../text/format.ts';
import { runTerm, startText, stateText } from '../../text/runs.ts';
import { termFor } from '../detail/nodes.ts';
import { TermButton } from './facet.tsx';

const MAX_SOURCES = 50;
const PATH_NAMES = {
  direct: 'direct',
  turn: 'relayed by TURN',
  relayed: 'relayed',
  archiver: 'from the archive',
  holder: 'handed on',
};

export function Sources(): VNode {
  const { connection, summary } = useSession();
  const { connecting } = connection.status.value;
  const sources = [...connection.sources.value.values()].sort(
    (a, b) => Number(b.state === 'live') - Number(a.state === 'live') || b.info.started - a.info.started,
  );
  const names = sources.map(({ info }) => info.name);
  return (
    <section>
      <h2>Sources</h2>
      <ul class="sources">
        {sources.slice(0, MAX_SOURCES).map((source) => {
          const { info, state, path, missed, exit, unverified, handedOn } = source;
          const hasNamesake = names.indexOf(info.name) !== names.lastIndexOf(info.name);
          const way = handedOn && state !== 'live' ? PATH_NAMES.holder : path && PATH_NAMES[path];
          const title = `${info.name}${info.host && ` on ${info.host}`}, started ${dateTime(info.started, utc.value).slice(0, -4)}`;
          return (
            <li
              key={info.id}
              class="facet"
              data-source-state={state}
              data-path={path}
              data-failed={hasFailed(exit)}
            >
              <TermButton term={hasNamesake ? runTerm(info.id) : termFor('source', info.name)} title={title}>
                <span class="dot" />
                <span class="clip">{info.name}</span>{' '}
                <span class="count">{compact(summary.value?.bySource[info.id]?.count ?? 0)}</span>{' '}
                <small>
                  {[hasNamesake && startText(info, utc.value), stateText(source), way, info.host]
                    .filter(Boolean)
                    .join(' · ')}
                  {unverified && (
                    <strong title="This client proves its key to the server only"> unverified</strong>
                  )}
                  {missed > 0 && <strong> {count(missed)} missed</strong>}
                </small>
              </TermButton>
            </li>
          );
        })}
      </ul>
      {sources.length > MAX_SOURCES && (
        <p class="muted">and {plural(sources.length - MAX_SOURCES, 'older source')}</p>
      )}
      {connecting > 0 && <p class="muted">Connecting to {plural(connecting, 'source')}</p>}
      {sources.length + connecting === 0 && <p class="muted">None yet</p>}
    </section>
  );
}
