// Draws each type of part. A new type is one more row in the table.
import { Fragment, type VNode } from 'preact';
import type { Part, PartOf } from '../../decode/dumps/dump.ts';
import { isInline, partText } from '../../decode/dumps/plain-text.ts';
import { shortened } from '../text/format.ts';
import { Highlighted } from '../ui/highlighted.tsx';
import { useDump } from './context.ts';
import { Frames } from './frames.tsx';
import { Html, Picture } from './html.tsx';
import { useLimit } from './limit.tsx';
import { Tree } from './tree.tsx';

const IN_ROW = { parts: 16, rows: 12, lines: 12, characters: 2000 };
const MAX_TITLE_LENGTH = 200;

const VIEWS: { [Type in Part['type']]: (part: PartOf<Type>) => VNode } = {
  text: Text,
  tree: Tree,
  html: Html,
  image: Picture,
  table: Table,
  frames: Frames,
  pause: Pause,
  link: ({ url, text }) => (
    <a href={url} title={shortened(url, MAX_TITLE_LENGTH)} target="_blank" rel="noopener noreferrer">
      {shortened(text, MAX_TITLE_LENGTH)}
    </a>
  ),
  heading: ({ topic, text }) => (
    <span class="dump-heading">
      <strong>{shortened(topic, MAX_TITLE_LENGTH)}</strong> <Text text={text} />
    </span>
  ),
  figure: ({ text, notes }) => (
    <span class="dump-figure">
      <strong>{shortened(text, MAX_TITLE_LENGTH)}</strong>{' '}
      <span class="muted">{shortened(notes.join(' · '), MAX_TITLE_LENGTH)}</span>
    </span>
  ),
  notification: ({ text }) => (
    <span class="dump-notification">
      <Text text={text} />
    </span>
  ),
  rule: ({ title }) => (
    <div class="dump-rule">
      {title && <strong>{shortened(title, MAX_TITLE_LENGTH)}</strong>}
      <hr />
    </div>
  ),
};

export function Parts({ parts }: { parts: Part[] }): VNode {
  const [limit, more] = useLimit(parts.length, IN_ROW.parts, 'value');
  return (
    <>
      {parts.slice(0, limit).map((part, index) => {
        const previous = parts[index - 1];
        const view = <OnePart part={part} />;
        if (previous && !(isInline(previous) && isInline(part))) return <div key={index}>{view}</div>;
        return (
          <Fragment key={index}>
            {previous && ' '}
            {view}
          </Fragment>
        );
      })}
      {more}
    </>
  );
}

function OnePart({ part }: { part: Part }): VNode {
  const View = VIEWS[part.type] as (part: Part) => VNode;
  return <View {...part} />;
}

function Text({ text }: { text: string }): VNode {
  const [characters, moreCharacters] = useLimit(text.length, IN_ROW.characters, 'character');
  const lines = text.slice(0, characters).split('\n');
  const [limit, moreLines] = useLimit(lines.length, IN_ROW.lines, 'line');
  return (
    <>
      <Highlighted text={lines.slice(0, limit).join('\n')} found={useDump().found} />
      {moreLines ?? moreCharacters}
    </>
  );
}

function Table({ rows }: PartOf<'table'>): VNode {
  const [limit, more] = useLimit(rows.length, IN_ROW.rows, 'row');
  const { found } = useDump();
  if (rows.length === 0) return <span class="muted">Empty table</span>;
  return (
    <>
      <table class="dump-table">
        <tbody>
          {rows.slice(0, limit).map(([name, cell]) => (
            <tr key={name}>
              <th scope="row">
                <Highlighted text={shortened(name, MAX_TITLE_LENGTH)} found={found} />
              </th>
              <td>
                <OnePart part={cell} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {more}
    </>
  );
}

function Pause(part: PartOf<'pause'>): VNode {
  const { control } = useDump();
  if (part.outcome) return <span class="muted">{partText(part)}</span>;
  return (
    <span class="dump-pause">
      <strong>Paused</strong>
      {control ? (
        <>
          <button
            type="button"
            class="primary"
            onClick={() => control({ lock: part.lock, action: 'continue' })}
          >
            Continue
          </button>
          <button type="button" onClick={() => control({ lock: part.lock, action: 'stop' })}>
            Stop
          </button>
        </>
      ) : (
        <span class="muted">Release it at its terminal. From here, that takes --allow-control.</span>
      )}
    </span>
  );
}
