// Who is here, in the top bar, and the button that offers them this view.
import type { VNode } from 'preact';
import { MAX_NAME_LENGTH, placeOf } from '../../../protocol/together/introduction.ts';
import { MAX_VIEW_LENGTH } from '../../../protocol/together/messages.ts';
import { fragment } from '../state/address.ts';
import { showToast } from '../state/notices.ts';
import { readerName } from '../state/preferences.ts';
import { useSession } from '../state/session.ts';
import { plural } from '../text/format.ts';
import { IconButton, Menu } from '../ui/controls.tsx';
import { Icon, type IconName } from '../ui/icons.tsx';
import type { Person } from './company.ts';
import { OldServerNotice } from './old-server-notice.tsx';
import { colourOf, Name, type Props } from './person.tsx';

const MAX_IN_BAR = 3;
const FIRST_VISIBLE = /[\p{L}\p{N}\p{S}\p{P}]/u;
const ICONS = new Map<string, IconName>([
  ['terminal', 'terminal'],
  ['device', 'display'],
  ['agent', 'agent'],
  ['program', 'terminal'],
]);

export function People({ together }: Props): VNode | null {
  const session = useSession();
  const people = together.company.people.value;
  const status = session.connection.status.value;
  const others = Math.max(people.length, status.others);
  if (others === 0) return null;

  function offerView(): void {
    // The SQL tab shows no entry, though one may be selected behind it.
    const entry = session.tab.value === 'SQL' ? undefined : session.selected.value?.entry.id;
    const view = fragment({ ...session.view, entry });
    showToast(
      view.length > MAX_VIEW_LENGTH
        ? 'This filter is too long to offer'
        : `Offered to ${plural(together.company.offer(view), 'reader')}`,
    );
  }

  const unlisted = others - Math.min(people.length, MAX_IN_BAR);
  const face = (
    <span class="people" data-others={others}>
      <span class="unseen">Who is here:</span>
      {people.slice(0, MAX_IN_BAR).map((person) => (
        <span key={person.id} class="person" title={`${person.name}, ${placeOf(person)}`}>
          <Avatar person={person} />
          <bdi class={people.length < MAX_IN_BAR ? 'clip wide-only' : 'unseen'}>{person.name}</bdi>
        </span>
      ))}
      {unlisted > 0 && <span class="avatar">+{unlisted}</span>}
      <span class="unseen">{plural(others, 'other')} reading</span>
    </span>
  );
  return (
    <>
      <Menu icon="people" label="Who is here" face={face}>
        {() => (
          <>
            <NameChoice together={together} />
            <h3>Also here</h3>
            <ul class="readers">
              {people.map((person) => (
                <li key={person.id}>
                  <Avatar person={person} />
                  <Name name={person.name} of={person.author ?? person.id} />
                  <span class="muted">
                    {person.author === together.author ? 'in another tab of yours' : placeOf(person)}
                  </span>
                </li>
              ))}
              {others > people.length && (
                <li class="muted">
                  {plural(others - people.length, 'reader')}
                  {status.handingOn !== false && ' who gave no name'}
                </li>
              )}
            </ul>
            <OldServerNotice />
          </>
        )}
      </Menu>
      {people.some(({ kind }) => kind === 'browser') && (
        <IconButton icon="point" label="Look here" text onClick={offerView} />
      )}
    </>
  );
}

export function NameChoice({ together }: Props): VNode {
  const name = readerName.value;
  return (
    <label class="choice">
      Your name
      <input
        class="name"
        style={colourOf(together.author)}
        key={name}
        defaultValue={name}
        maxLength={MAX_NAME_LENGTH}
        onChange={({ currentTarget }) => together.rename(currentTarget.value.trim() || name)}
      />
    </label>
  );
}

function Avatar({ person: { name, kind, author, id } }: { person: Person }): VNode {
  const icon = ICONS.get(kind);
  return (
    <span class="avatar" style={colourOf(author ?? id)} aria-hidden="true">
      {icon ? <Icon name={icon} /> : FIRST_VISIBLE.exec(name)?.[0].toUpperCase()}
    </span>
  );
}
