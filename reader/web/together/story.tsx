// The Notes tab: the pinned entries in the order of time, which tell the story of the bug.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Pin } from '../../together/story.ts';
import { notifyError } from '../state/notices.ts';
import { utc } from '../state/preferences.ts';
import { useSession } from '../state/session.ts';
import { copy } from '../text/clipboard.ts';
import { clock, dateTime, plural } from '../text/format.ts';
import { Check, IconButton, Placeholder } from '../ui/controls.tsx';
import { Icon } from '../ui/icons.tsx';
import { OldServerNotice } from './old-server-notice.tsx';
import { colourOf, Name, NoteText, type Props } from './person.tsx';

export function Story({ together }: Props): VNode {
  const { ticket, connection } = useSession();
  const [withLink, setWithLink] = useState(false);
  const story = together.story.value;
  const copyAll = (): Promise<void> =>
    together.markdown(withLink).then((text) => copy(text, 'Markdown'), notifyError);
  return (
    <section class="story">
      {story.length > 0 && (
        <div class="toolbar">
          <span class="tally">{plural(story.length, 'pinned entry', 'pinned entries')}</span>
          <span class="spacer" />
          {ticket && (
            <Check checked={withLink} onChange={setWithLink}>
              With the link
            </Check>
          )}
          <button type="button" onClick={copyAll}>
            <Icon name="copy" />
            Copy as Markdown
          </button>
        </div>
      )}
      <OldServerNotice />
      {together.hidden.value.map(({ author, name }) => (
        <p key={author} class="notice" data-tone="plain">
          <span>
            The notes of <Name name={name} of={author} /> are hidden in this browser.
          </span>
          <button type="button" onClick={() => together.showAgain(author)}>
            Show again
          </button>
        </p>
      ))}
      {story.length === 0 ? (
        <Placeholder title="No notes">
          <p>
            Select an entry, and pin it or add a note.
            {connection.status.value.handingOn !== false && ' Everyone on this link sees it.'}
          </p>
        </Placeholder>
      ) : (
        <ol class="scroll">
          {story.map((pin) => (
            <Step key={pin.id} pin={pin} together={together} />
          ))}
        </ol>
      )}
    </section>
  );
}

function Step({ pin: { id, excerpt, notes }, together }: Props & { pin: Pin }): VNode {
  const session = useSession();
  return (
    <li data-level={excerpt?.level}>
      {excerpt ? (
        <button
          type="button"
          class="pinned"
          title="Show in context"
          onClick={() => session.show({ entry: id }, true)}
        >
          <time class="time" title={dateTime(excerpt.time, utc.value)}>
            {clock(excerpt.time, utc.value)}
          </time>
          <span class="level">{excerpt.level}</span>
          <span class="muted clip">{excerpt.source}</span>
          <span class="excerpt">{excerpt.message}</span>
        </button>
      ) : (
        <p class="muted">An entry that this tab does not have</p>
      )}
      {notes.map((note) => (
        <p key={note.author} class="note" style={colourOf(note.author)}>
          <NoteText note={note} />
          {note.author === together.author ? (
            <IconButton
              icon="trash"
              label="Remove"
              onClick={() => together.write({ id, seq: note.seq }, undefined)}
            />
          ) : (
            <IconButton icon="hide" label={`Hide ${note.name}`} onClick={() => together.hide(note)} />
          )}
        </p>
      ))}
    </li>
  );
}
