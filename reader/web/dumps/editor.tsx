// A place in the source, as a link that opens the user's editor, and the choice of that editor.
import type { ComponentChildren, VNode } from 'preact';
import * as v from 'valibot';
import { remembered } from '../state/preferences.ts';
import { shortened } from '../text/format.ts';
import { useDump } from './context.ts';
import { EDITORS, type EditorSettings, editorLink } from './editor-links.ts';

const MAX_PATH_LENGTH = 1024;

const editor = remembered<EditorSettings>(
  'editor',
  v.object({ name: v.picklist(Object.keys(EDITORS)), there: v.string(), here: v.string() }),
  { name: 'VS Code', there: '', here: '' },
);

export function Place({ file, line }: { file: string; line: number }): VNode {
  const path = shortened(file, MAX_PATH_LENGTH);
  const text = `${useDump().where === 'row' ? path.split(/[\\/]/).at(-1) : path}:${line}`;
  return (
    <a class="dump-place" href={editorLink(editor.value, path, line)} title={`${path}:${line}`}>
      {text}
    </a>
  );
}

/** A place as a message writes it. */
export function PlaceLink({
  file,
  line,
  children,
}: {
  file: string;
  line: number;
  children: ComponentChildren;
}): VNode {
  const href = editorLink(editor.value, file, line);
  return (
    <a
      class="message-place"
      href={href}
      title={
        href ? `Open in ${editor.value.name}` : 'To open this, name the project folder on this machine below'
      }
    >
      {children}
    </a>
  );
}

export function EditorChoice(): VNode {
  const change =
    (setting: keyof EditorSettings) =>
    ({ currentTarget }: { currentTarget: { value: string } }): void => {
      editor.value = { ...editor.value, [setting]: currentTarget.value };
    };
  return (
    <details>
      <summary>Opens in {editor.value.name}</summary>
      <label class="choice">
        Editor
        <select value={editor.value.name} onChange={change('name')}>
          {Object.keys(EDITORS).map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      <label class="choice">
        Project folder there
        <input value={editor.value.there} placeholder="/var/www" onInput={change('there')} />
      </label>
      <label class="choice">
        On this machine
        <input value={editor.value.here} placeholder="/home/me/shop" onInput={change('here')} />
      </label>
    </details>
  );
}
