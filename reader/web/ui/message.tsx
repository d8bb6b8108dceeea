// An entry's message, with its colours, its badges and what the filter found in it.

import type { VNode } from 'preact';
import { ansiRuns } from '../../format/ansi.ts';
import { DumpBody } from '../dumps/index.tsx';
import type { Shown } from '../engine/messages.ts';
import { useSession } from '../state/session.ts';
import { plural } from '../text/format.ts';
import { Highlighted } from './highlighted.tsx';

/** Laying out megabytes of text would stall the page. Copy and export give all of it. */
export const MAX_SHOWN_LENGTH = { row: 4000, detail: 100_000 };

interface MessageProps {
  shown: Shown;
  where: 'row' | 'detail';
  maxLines?: number;
}

export function Message({ shown: { entry, found }, where, maxLines }: MessageProps): VNode {
  const { connection } = useSession();
  if (entry.dump)
    return (
      <DumpBody entry={entry} found={found} where={where} control={connection.controlOf(entry.sourceId)} />
    );
  const visible = entry.message.slice(0, MAX_SHOWN_LENGTH[where]).split('\n', maxLines).join('\n');
  const rest = entry.message.slice(visible.length);
  const runs = entry.styled ? ansiRuns(entry.styled.slice(0, MAX_SHOWN_LENGTH[where] * 4)) : undefined;
  let room = visible.length;
  const coloured = runs?.map(({ text, style }, index) => {
    const part = text.slice(0, room);
    room -= part.length;
    return (
      part && (
        <span key={index} style={{ ...style }}>
          <Highlighted text={part} found={found} />
        </span>
      )
    );
  });
  return (
    <>
      <span class="message">
        {coloured}
        <Highlighted text={visible.slice(visible.length - room)} found={found} />
      </span>
      {rest && (
        <span class="more">
          {rest.startsWith('\n')
            ? plural(rest.split('\n').length - 1, 'more line')
            : plural(rest.length, 'more character')}
        </span>
      )}
    </>
  );
}

export function Badges({ shown: { entry, marks } }: { shown: Shown }): VNode {
  return (
    <>
      {entry.label && (
        <span class="badge" data-label>
          {entry.label}
        </span>
      )}
      {marks.map(
        ({ badge, color }, index) =>
          badge && (
            <span key={index} class="badge" data-color={color}>
              {badge}
            </span>
          ),
      )}
    </>
  );
}
