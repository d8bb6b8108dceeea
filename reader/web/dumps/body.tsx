// A dump in the list or the detail pane: its parts, and where it came from.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Dump } from '../../decode/dumps/dump.ts';
import { CUT_FIELD } from '../../decode/parse/flatten.ts';
import { shortened } from '../text/format.ts';
import { DumpContext, useDump } from './context.ts';
import { EditorChoice, Place } from './editor.tsx';
import { Parts } from './parts.tsx';
import type { DumpProps } from './props.ts';
import './dumps.css';

const MAX_SUMMARY_LENGTH = 80;

export function Body({ found = [], ...props }: DumpProps): VNode {
  const { entry, where } = props;
  const { 'origin.file': file, 'origin.line': line } = entry.fields;
  const isRay = entry.dump?.kind === 'ray';
  const origin = isRay && typeof file === 'string' && <Place file={file} line={Number(line) || 1} />;
  return (
    <DumpContext.Provider value={{ ...props, found }}>
      <span class="dump" data-where={where}>
        {where === 'row' && origin && <span class="dump-origin">{origin}</span>}
        <Content />
        {where === 'detail' && origin && (
          <div class="dump-editor">
            {origin}
            <EditorChoice />
          </div>
        )}
      </span>
    </DumpContext.Provider>
  );
}

function Content(): VNode {
  const { entry, where } = useDump();
  const { parts, collapsed } = entry.dump as Dump;
  const [opened, setOpened] = useState(false);
  const foldable = collapsed && where === 'row';
  const cut = entry.fields[CUT_FIELD];
  return (
    <>
      {foldable && (
        <button
          type="button"
          class="dump-action fold"
          aria-expanded={opened}
          onClick={() => setOpened(!opened)}
        >
          {opened
            ? 'Hide'
            : `Hidden: ${shortened(entry.message.split('\n', 1)[0] ?? '', MAX_SUMMARY_LENGTH)}`}
        </button>
      )}
      {(!foldable || opened) && (
        <span class="message">
          <Parts parts={parts} />
        </span>
      )}
      {typeof cut === 'string' && <span class="more">cut: {shortened(cut, MAX_SUMMARY_LENGTH)}</span>}
    </>
  );
}
