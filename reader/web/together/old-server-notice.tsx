// Says so where the server does not introduce readers to each other.
import type { VNode } from 'preact';
import { useSession } from '../state/session.ts';

export function OldServerNotice(): VNode | null {
  if (useSession().connection.status.value.handingOn !== false) return null;
  return (
    <p class="notice" data-tone="plain">
      This server is too old to pass notes and names between readers, so your notes stay in this browser.
    </p>
  );
}
