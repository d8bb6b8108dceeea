// In an entry's details: its notes, and pinning it or writing one.
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.ts';
import type { Entry } from '../../decode/entry.ts';
import { Icon } from '../ui/icons.tsx';
import { OldServerNotice } from './old-server-notice.tsx';
import { colourOf, NoteText, type Props } from './person.tsx';

export function NoteEditor({ together, entry }: Props & { entry: Entry }): VNode {
  const [editing, setEditing] = useState(false);
  const [problem, setProblem] = useState('');
  const [box, button] = [useRef<HTMLTextAreaElement>(null), useRef<HTMLButtonElement>(null)];
  const wasEditing = useRef(false);
  useLayoutEffect(() => {
    if (editing || wasEditing.current) (box.current ?? button.current)?.focus();
    wasEditing.current = editing;
  }, [editing]);
  const notes = together.pins.value.get(entry.id)?.notes ?? [];
  const own = notes.find(({ author }) => author === together.author);

  function write(text: string | undefined): void {
    try {
      together.write(entry, text);
      close();
    } catch (error) {
      setProblem(messageOf(error));
    }
  }

  function close(): void {
    setEditing(false);
    setProblem('');
  }

  const save = (): void => write(box.current?.value.trim() ?? '');

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') close();
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    save();
  }

  return (
    <div class="entry-notes">
      {notes.map((note) =>
        editing && note === own ? null : (
          <p key={note.author} class="note" style={colourOf(note.author)}>
            <NoteText note={note} />
          </p>
        ),
      )}
      {editing && (
        <textarea
          ref={box}
          aria-label="Note"
          placeholder="Enter saves, Shift+Enter starts a new line"
          rows={3}
          defaultValue={own?.text}
          onKeyDown={onKeyDown}
        />
      )}
      {(editing || own) && <OldServerNotice />}
      {problem && <p role="alert">{problem}</p>}
      {editing ? (
        <div key="editing" class="note-actions">
          <button type="button" class="primary" onClick={save}>
            Save
          </button>
          <button type="button" onClick={close}>
            Cancel
          </button>
        </div>
      ) : (
        <div class="note-actions">
          <button ref={button} type="button" onClick={() => setEditing(true)}>
            {own?.text ? 'Edit note' : 'Add note'}
          </button>
          <button type="button" onClick={() => write(own ? undefined : '')}>
            <Icon name="pin" />
            {own ? (own.text ? 'Remove note' : 'Unpin') : 'Pin'}
          </button>
        </div>
      )}
    </div>
  );
}
