// Says why the list is empty, and what to do about it.

import type { VNode } from 'preact';
import { isPublic } from '../../../../protocol/session/public.ts';
import { invitationTo } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { plural } from '../../text/format.ts';
import { Placeholder } from '../controls.tsx';

import { onDemand } from '../on-demand.tsx';

const Command = onDemand('Command');
const DumpSnippet = onDemand('DumpSnippet');
const NoMatches = onDemand('NoMatches');

export function EmptyList(): VNode {
  const session = useSession();
  const { connection, list, ticket } = session;
  const { signal, connecting, asking = 0, others, handingOn } = connection.status.value;
  const { held } = list.frame.value;
  const sources = [...connection.sources.value.values()];
  const live = sources.find(({ state }) => state === 'live');
  const invitation = ticket && invitationTo(ticket.token);

  if (connection.fileError.value) {
    return (
      <Placeholder title="Cannot open this file" tone="bad">
        <p>{connection.fileError.value}</p>
      </Placeholder>
    );
  }
  if (list.paused.value) return <Placeholder title="Paused" />;
  if (held > 0) return <NoMatches />;
  if (!ticket)
    return connection.loading.value ? (
      <Placeholder title="Reading the file" tone="busy" />
    ) : (
      <Placeholder title="No entries" />
    );
  if (signal.state === 'refused')
    return (
      <Placeholder title="This link was refused" tone="bad">
        <p>{signal.reason}</p>
      </Placeholder>
    );
  if (live) {
    return (
      <Placeholder title="Listening" tone="busy">
        <p>Whatever {live.info.name} writes next will show here.</p>
      </Placeholder>
    );
  }
  // A command takes its own server along when it ends.
  if (signal.state === 'offline' && connection.sources.value.get(session.lastRun.value ?? '')?.exit)
    return (
      <Placeholder title="The run has ended">
        <p>The next one shows here once the server is back.</p>
      </Placeholder>
    );
  if (signal.state === 'offline')
    return (
      <Placeholder title="Cannot reach the server" tone="bad">
        <p>{signal.reason}</p>
      </Placeholder>
    );
  if (signal.state === 'connecting') return <Placeholder title="Connecting" tone="busy" />;
  if (connecting > 0)
    return (
      <Placeholder title="Connecting to the source" tone="busy">
        <p>A program is there. Setting up an encrypted link to it.</p>
      </Placeholder>
    );
  if (asking > 0)
    return (
      <Placeholder title="Asking for earlier runs" tone="busy">
        <p>No program is running. Asking {plural(asking, 'other reader')}, in a tab or in "peertail open".</p>
      </Placeholder>
    );
  const nobody =
    others > 0
      ? `The ${plural(others, 'other reader')} here cannot hand on any earlier run.`
      : 'Nobody who has an earlier run is here.';
  return (
    <Placeholder title="Waiting for a program" tone="busy">
      {!invitation && !isPublic(ticket) && sources.length === 0 && (
        <p>
          {handingOn
            ? `${nobody} If there was one, ask its owner to run "peertail open", or a colleague to open their tab.`
            : 'Handing on is unavailable: this server is too old to pass earlier runs between readers.'}
        </p>
      )}
      <p>
        {sources.length > 0 ? 'The next run' : 'A program'} that writes to this session will show here as soon
        as it starts.
      </p>
      {invitation && <Command appender={invitation.appender} />}
      {invitation?.gateway && <DumpSnippet session={invitation} />}
    </Placeholder>
  );
}
