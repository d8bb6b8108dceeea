// An entry's message, with its colours, its badges and what the filter found in it.

import { Fragment, type VNode } from 'preact';
import { sliceColoured } from '../../decode/parse/escapes.ts';
import { ansiRuns } from '../../format/ansi.ts';
import { PlaceLink } from '../dumps/editor.tsx';
import { DumpBody } from '../dumps/index.tsx';
import { placesIn } from '../dumps/places.ts';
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
  const styled = entry.styled?.slice(0, MAX_SHOWN_LENGTH[where] * 4);
  const part = (start: number, end: number): VNode => (
    <Coloured
      text={visible.slice(start, end)}
      styled={styled && (start > 0 ? sliceColoured(styled, start, end) : styled)}
      found={found}
    />
  );
  // A click on a row selects it, so only the details have links.
  const places = where === 'detail' ? placesIn(visible) : [];
  return (
    <>
      <span class="message">
        {places.map(({ start, end, file, line }, index) => (
          <Fragment key={start}>
            {part(places[index - 1]?.end ?? 0, start)}
            <PlaceLink file={file} line={line}>
              {part(start, end)}
            </PlaceLink>
          </Fragment>
        ))}
        {part(places.at(-1)?.end ?? 0, visible.length)}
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

/** `styled` starts with `text` in its colours, and may be longer or shorter. */
function Coloured({
  text,
  styled,
  found,
}: {
  text: string;
  styled: string | undefined;
  found: string[];
}): VNode {
  let room = text.length;
  const coloured = (styled ? ansiRuns(styled) : []).map((run, index) => {
    const part = run.text.slice(0, room);
    room -= part.length;
    return (
      part && (
        <span key={index} style={{ ...run.style }}>
          <Highlighted text={part} found={found} />
        </span>
      )
    );
  });
  return (
    <>
      {coloured}
      <Highlighted text={text.slice(text.length - room)} found={found} />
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
