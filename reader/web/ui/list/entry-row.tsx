// One entry in the list.
// biome-ignore-all lint/a11y/useSemanticElements: a table could not be laid out row by row
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid has the focus, and names its active row

import type { VNode } from 'preact';
import type { Entry } from '../../../decode/entry.ts';
import { targetNamed } from '../../../filter/filter.ts';
import { textOf, valueText } from '../../../filter/value.ts';
import { fieldName } from '../../../filter/write.ts';
import type { Source } from '../../../sync/source.ts';
import type { Shown } from '../../engine/messages.ts';
import { utc, wrap } from '../../state/preferences.ts';
import { clock, dateTime, shortened } from '../../text/format.ts';
import { whenTogether } from '../../together/when-together.ts';
import { Highlighted } from '../highlighted.tsx';
import { Badges, Message } from '../message.tsx';
import { onDemand } from '../on-demand.tsx';
import { Value } from '../values/index.tsx';
import type { Layout, ListColumn } from './layout.ts';
import { RunDivider } from './runs.tsx';

interface Props {
  shown: Shown;
  index: number;
  layout: Layout;
  selected: boolean;
  /** Its source, if it is that source's first or last in the list. */
  starts?: Source;
  ends?: Source;
}

const RowNotes = whenTogether(onDemand('RowNotes'));

const MAX_INLINE_FIELDS = 8;
const MAX_INLINE_LENGTH = 80;
const MAX_CELL_LENGTH = 200;
const LINES = { plain: 8, wrapped: 100 };

export function EntryRow({ shown, index, layout, selected, starts, ends }: Props): VNode {
  const { entry, found, marks } = shown;
  const others = layout.columns.filter(({ name }) => name !== 'source');
  // The message may use the room of columns that this entry leaves empty.
  const used = others.findIndex(({ name }) => textOf(entry, targetNamed(name)) !== undefined);
  const spare = used < 0 ? others.length : used;
  const cell = ({ name, numeric }: ListColumn): VNode => {
    const text = shortened(textOf(entry, targetNamed(name)) ?? '', MAX_CELL_LENGTH);
    return (
      <span
        key={name}
        role="gridcell"
        class="cell"
        data-column={name}
        data-numeric={numeric || undefined}
        title={text && `${name}: ${text}`}
      >
        <Value name={name} text={text} found={found} />
      </span>
    );
  };
  return (
    <div
      id={`row-${shown.row}`}
      class="row"
      role="row"
      aria-rowindex={index + 1}
      aria-selected={selected}
      data-row={shown.row}
      data-entry-id={entry.id}
      data-level={entry.level}
      data-color={marks.find(({ badge }) => !badge)?.color ?? entry.color}
      data-size={entry.size}
    >
      {starts && <RunDivider source={starts} edge="start" />}
      <span role="gridcell" class="time" title={dateTime(entry.time, utc.value)}>
        {clock(entry.time, utc.value)}
      </span>
      <span role="gridcell" class="level">
        {entry.level}
      </span>
      {layout.columns.filter(({ name }) => name === 'source').map(cell)}
      <div
        role="gridcell"
        class="content"
        style={{ gridColumn: `span ${spare + 1}` }}
        data-dump={entry.dump && true}
      >
        <Badges shown={shown} />
        <Message shown={shown} where="row" maxLines={wrap.value ? LINES.wrapped : LINES.plain} />
        {!entry.dump && <InlineFields entry={entry} found={found} quiet={layout.quiet} />}
      </div>
      {others.slice(spare).map(cell)}
      <RowNotes id={entry.id} />
      {ends && <RunDivider source={ends} edge="end" />}
    </div>
  );
}

function InlineFields({
  entry,
  found,
  quiet,
}: {
  entry: Entry;
  found: string[];
  quiet: string[];
}): VNode | null {
  if (entry.message.includes('\n')) return null;
  const pairs = Object.entries(entry.fields)
    .filter(([key]) => !quiet.includes(fieldName(key)))
    .slice(0, MAX_INLINE_FIELDS)
    .map(([key, value]) => shortened(`${key}=${valueText(value)}`, MAX_INLINE_LENGTH).replace(/\s+/g, ' '));
  if (pairs.length === 0) return null;
  return (
    <span class="inline-fields">
      <Highlighted text={`  ${pairs.join(' ')}`} found={found} />
    </span>
  );
}
