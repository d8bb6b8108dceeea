// How a reader's name, colour and words are drawn.
import type { VNode } from 'preact';
import type { Note } from '../../../protocol/together/messages.ts';
import type { Together } from './together.ts';

export interface Props {
  together: Together;
}

/** From a key or an id, so that every tab gives a reader the same one. */
export function colourOf(key: string): { '--hue': number } {
  return { '--hue': Number.parseInt(key.slice(0, 8), 36) % 360 };
}

export function Name({ name, of }: { name: string; of: string }): VNode {
  return (
    <bdi class="name" style={colourOf(of)}>
      {name}
    </bdi>
  );
}

export function NoteText({ note: { author, name, text } }: { note: Note }): VNode {
  return (
    <span class="note-text">
      <Name name={name} of={author} /> {text ? <bdi>{text}</bdi> : <span class="muted">pinned this</span>}
    </span>
  );
}
