// The frames of an exception or a trace, with the source around them.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PartOf, StackFrame } from '../../decode/dumps/dump.ts';
import { shortened } from '../text/format.ts';
import { useDump } from './context.ts';
import { Place } from './editor.tsx';
import { useLimit } from './limit.tsx';

const FRAMES_IN_ROW = 5;
const MAX_SNIPPET_LINES = 40;
const MAX_LENGTH = 300;

export function Frames({ frames }: PartOf<'frames'>): VNode {
  const [limit, more] = useLimit(frames.length, FRAMES_IN_ROW, 'frame');
  const culprit = useDump().where === 'detail' ? frames.find(({ vendor }) => !vendor) : undefined;
  return (
    <>
      <ol class="dump-frames">
        {frames.slice(0, limit).map((frame, index) => (
          <Frame key={index} frame={frame} startOpen={frame === culprit} />
        ))}
      </ol>
      {more}
    </>
  );
}

function Frame({ frame, startOpen }: { frame: StackFrame; startOpen: boolean }): VNode {
  const { name, file, line, vendor, snippet } = frame;
  const [open, setOpen] = useState(startOpen);
  return (
    <li data-vendor={vendor || undefined}>
      {snippet.length > 0 && (
        <button
          type="button"
          class="fold"
          aria-expanded={open}
          aria-label="Source"
          onClick={() => setOpen(!open)}
        />
      )}
      {name && `${shortened(name, MAX_LENGTH)} `}
      <Place file={file} line={line} />
      {open && snippet.length > 0 && (
        <pre class="dump-source">
          {snippet.slice(0, MAX_SNIPPET_LINES).map((one, index) => (
            <div key={index} data-line={one.line} aria-current={one.line === line || undefined}>
              {shortened(one.text, MAX_LENGTH)}
            </div>
          ))}
        </pre>
      )}
    </li>
  );
}
