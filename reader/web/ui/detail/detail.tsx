// The pane that shows all of the selected entry.
import type { VNode } from 'preact';
import { jsonLine } from '../../../format/json-line.ts';
import { EditorChoice } from '../../dumps/editor.tsx';
import { placesIn } from '../../dumps/places.ts';
import { utc } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { copy } from '../../text/clipboard.ts';
import { dateTime, shortened } from '../../text/format.ts';
import { NoteEditor } from '../../together/note-editor.tsx';
import { whenTogether } from '../../together/when-together.ts';
import { IconButton } from '../controls.tsx';
import { Highlighted } from '../highlighted.tsx';
import { Badges, MAX_SHOWN_LENGTH, Message } from '../message.tsx';
import { fieldNodes, originNodes } from './nodes.ts';
import { Tree } from './tree.tsx';

const Notes = whenTogether(NoteEditor, true);

export function Detail(): VNode | null {
  const session = useSession();
  const shown = session.selected.value;
  if (!shown) return null;
  const { entry, found } = shown;
  const url = session.shareUrl({ entry: entry.id });
  const fields = fieldNodes(entry.fields);
  function close(): void {
    session.selected.value = undefined;
    document.getElementById('entries')?.focus();
  }
  return (
    <aside class="detail" aria-label="Entry details">
      <header class="toolbar" data-tone={entry.level}>
        <span class="level">{entry.level}</span>
        <time>
          {dateTime(entry.time, utc.value)}
          {utc.value && ' UTC'}
        </time>
        <span class="spacer" />
        <IconButton icon="copy" label="Copy as JSON" onClick={() => copy(jsonLine(entry), 'Entry')} />
        {url && (
          <IconButton icon="link" label="Copy a link to this entry" onClick={() => copy(url, 'Link')} />
        )}
        <IconButton icon="close" label="Close details" onClick={close} />
      </header>
      <div class="scroll" key={entry.id}>
        <div class="full-message">
          <Badges shown={shown} />
          <Message shown={shown} where="detail" />
        </div>
        {!entry.dump && placesIn(entry.message.slice(0, MAX_SHOWN_LENGTH.detail)).length > 0 && (
          <div class="dump-editor">
            <EditorChoice />
          </div>
        )}
        <Notes entry={entry} />
        {(session.applied.value || session.tab.value !== 'Logs') && (
          <button type="button" onClick={() => session.showInContext(entry)}>
            Show in context
          </button>
        )}
        {fields.length > 0 && (
          <>
            <h3>Fields</h3>
            <Tree nodes={fields} found={found} />
          </>
        )}
        <h3>Origin</h3>
        <Tree nodes={originNodes(entry)} found={[]} />
        <h3>
          Raw text
          <IconButton icon="copy" label="Copy raw text" onClick={() => copy(entry.raw, 'Raw text')} />
        </h3>
        <pre class="raw">
          <Highlighted
            text={shortened(entry.raw, MAX_SHOWN_LENGTH.detail).replaceAll('\x1b', '␛')}
            found={found}
          />
        </pre>
      </div>
    </aside>
  );
}
