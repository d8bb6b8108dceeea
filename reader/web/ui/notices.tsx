// Shows what the user should know: lasting notices above the list, and brief toasts.
import type { VNode } from 'preact';
import { isPublic } from '../../../protocol/session/public.ts';
import { httpOrigin } from '../../../protocol/session/url.ts';
import { lastRunOf } from '../../sync/source.ts';
import { dismiss, notices, toast } from '../state/notices.ts';
import { useSession } from '../state/session.ts';
import { entries } from '../text/format.ts';
import { IconButton } from './controls.tsx';

export function Notices(): VNode {
  const { connection, summary, awaited, ticket } = useSession();
  const { signal } = connection.status.value;
  const { dropped = 0, matched } = summary.value ?? {};
  // With no entries to show, the placeholder gives the reason.
  const trouble = 'reason' in signal && matched ? signal : undefined;
  // A command takes its own server along when it ends.
  const sources = connection.sources.value;
  const isOver =
    signal.state === 'offline' &&
    sources.get(lastRunOf(sources.values()) ?? '')?.exit &&
    ![...sources.values()].some(({ state }) => state === 'live');
  return (
    <div class="notices">
      {ticket && isPublic(ticket) && (
        <p class="notice" data-tone="info">
          <span>
            <strong>This stream is public:</strong> anyone can read it and write to it. To write, run{' '}
            <code>peertail --public --signal {httpOrigin(ticket)} -- CMD</code>
          </span>
        </p>
      )}
      <div role="status">
        {trouble && (
          <p class="notice" data-tone={isOver ? 'info' : trouble.state === 'refused' ? 'bad' : undefined}>
            {isOver ? 'The run has ended. The next one shows here once the server is back.' : trouble.reason}
          </p>
        )}
        {awaited.value && <p class="notice">The entry that this link points to has not arrived yet.</p>}
        {notices.value.map((text) => (
          <p key={text} class="notice">
            {text}
            <IconButton icon="close" label="Dismiss" onClick={() => dismiss(text)} />
          </p>
        ))}
      </div>
      {dropped > 0 && (
        <p class="notice">The oldest {entries(dropped)} were dropped to stay within this page's limit.</p>
      )}
    </div>
  );
}

export function Toast(): VNode {
  return <div role="status">{toast.value && <p class="toast">{toast.value}</p>}</div>;
}
