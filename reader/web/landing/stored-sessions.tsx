// The sessions that this browser has kept.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.ts';
import { showToast } from '../state/notices.ts';
import { forgetColumnChoice, utc } from '../state/preferences.ts';
import { deleteSession, type StoredSession, storedSessions } from '../storage/schema.ts';
import { dateTime, entries } from '../text/format.ts';
import { IconButton } from '../ui/controls.tsx';

export function StoredSessions(): VNode | null {
  const [sessions, setSessions] = useState<StoredSession[]>([]);
  const refresh = (): Promise<void> => storedSessions().then(setSessions, () => setSessions([]));
  useEffect(() => void refresh(), []);

  async function remove(token: string): Promise<void> {
    forgetColumnChoice(token);
    await deleteSession(token).catch((error) => showToast(`Could not delete it: ${messageOf(error)}`));
    await refresh();
  }

  if (sessions.length === 0) return null;
  return (
    <section class="stored" aria-labelledby="stored-title">
      <h2 id="stored-title">Stored in this browser</h2>
      <ul>
        {sessions.map(({ token, address, name, updated, entries: held }) => (
          <li key={token}>
            <a href={address}>
              <strong class="clip">{name}</strong>
              <span>{entries(held)}</span>
              <time>{dateTime(updated, utc.value).slice(0, -7)}</time>
            </a>
            <IconButton icon="trash" label={`Delete ${name}`} onClick={() => remove(token)} />
          </li>
        ))}
      </ul>
    </section>
  );
}
