// The virtualised list of entries, and its keys.
// biome-ignore-all lint/a11y/useSemanticElements: a table could not be laid out row by row

import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Source } from '../../../sync/source.ts';
import type { Shown } from '../../engine/messages.ts';
import { utc, wrap } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { count } from '../../text/format.ts';
import { isRun } from '../../text/runs.ts';
import { Icon } from '../icons.tsx';
import { EmptyList } from './empty-list.tsx';
import { EntryRow } from './entry-row.tsx';
import type { Layout } from './layout.ts';
import { Scrollbar } from './scrollbar.tsx';
import { Scroller } from './scroller.ts';

const OLDER_WITHIN_ROWS = 10;
const STEPS: Record<string, number> = { ArrowUp: -1, k: -1, ArrowDown: 1, j: 1, Enter: 0 };

export function EntryList({ layout }: { layout: Layout }): VNode {
  const { list, selected, archive, applied, summary, connection } = useSession();
  const { rows, start, total, newer } = list.frame.value;
  const viewport = useRef<HTMLDivElement>(null);
  const content = useRef<HTMLDivElement>(null);
  const [scroller, setScroller] = useState<Scroller | undefined>(undefined);
  useLayoutEffect(() => {
    const made = new Scroller(viewport.current as HTMLElement, content.current as HTMLElement, list);
    setScroller(made);
    return () => made.close();
  }, []);
  useLayoutEffect(() => scroller?.drawn());
  useLayoutEffect(
    () =>
      scroller?.sight.subscribe(({ first }) => {
        const nearTop = first < OLDER_WITHIN_ROWS && !list.following.value && list.settled;
        // What was cleared comes back only on request, and so does a search, which is dear.
        if (nearTop && archive.present && !applied.value && !summary.value?.cleared) void archive.older('');
      }),
    [scroller],
  );
  const selectedId = selected.value?.entry.id;
  const selectedIndex = rows.findIndex(({ entry }) => entry.id === selectedId);

  function select(index: number): void {
    const shown = rows[index];
    if (!shown) return;
    scroller?.leaveTail();
    selected.value = shown;
    content.current?.children[index]?.scrollIntoView({ block: 'nearest' });
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = STEPS[event.key];
    const firstInSight = (scroller?.sight.peek().first ?? 0) - start;
    if (event.key === 'Home') list.move({ to: 'index', index: 0 });
    else if (event.key === 'End') list.resume();
    else if (step === undefined) return;
    else if (selectedIndex >= 0) select(selectedIndex + step);
    else select(list.following.value ? rows.length - 1 : firstInSight);
    event.preventDefault();
  }

  function onClick({ target }: MouseEvent): void {
    const row = (target as Element).closest('[data-entry-id]');
    const operated = (target as Element).closest('a, button, summary, input');
    if (!row || operated || getSelection()?.isCollapsed === false) return;
    scroller?.leaveTail();
    selected.value = rows[[...(content.current?.children ?? [])].indexOf(row)];
  }

  function edgesAt({ row, entry }: Shown): { starts?: Source; ends?: Source } {
    const source = connection.sources.value.get(entry.sourceId);
    const { first, last } = summary.value?.bySource[entry.sourceId] ?? {};
    // The public stream has too many sources for that.
    if (!source || source.info.confined || !isRun(source)) return {};
    const isOver = source.state === 'ended' || source.state === 'lost';
    return { starts: row === first ? source : undefined, ends: row === last && isOver ? source : undefined };
  }

  const source = layout.columns.filter(({ name }) => name === 'source');
  const others = layout.columns.filter(({ name }) => name !== 'source');
  const tracks = (columns: Layout['columns']): string =>
    columns.map(({ width }) => `minmax(0, ${width}ch)`).join(' ');
  const heading = ({ name, numeric }: Layout['columns'][number]): VNode => (
    <span key={name} class="cell" data-column={name} data-numeric={numeric || undefined}>
      {name}
    </span>
  );
  return (
    <div
      class="list"
      data-wrap={wrap.value}
      style={{ '--tracks': `12ch 5ch ${tracks(source)} minmax(24ch, 1fr) ${tracks(others)}` }}
    >
      <div class="row heading" aria-hidden="true" hidden={rows.length === 0}>
        <span>{utc.value ? 'time (UTC)' : 'time'}</span>
        <span>level</span>
        {source.map(heading)}
        <span>message</span>
        {others.map(heading)}
      </div>
      <div class="list-body">
        <div
          ref={viewport}
          id="entries"
          class="viewport"
          role="grid"
          aria-label="Entries"
          aria-rowcount={total}
          aria-activedescendant={selectedIndex < 0 ? undefined : `row-${rows[selectedIndex]?.row}`}
          tabIndex={0}
          onKeyDown={onKeyDown}
          onClick={onClick}
        >
          <div ref={content} role="rowgroup">
            {rows.map((shown, index) => (
              <EntryRow
                key={shown.entry.id}
                shown={shown}
                index={start + index}
                layout={layout}
                selected={index === selectedIndex}
                {...edgesAt(shown)}
              />
            ))}
          </div>
        </div>
        {scroller && <Scrollbar scroller={scroller} />}
        {rows.length === 0 && <EmptyList />}
        {(list.paused.value || !list.following.value) && (
          <button type="button" class="jump" data-new={newer} onClick={() => list.resume()}>
            <Icon name="down" />
            {list.paused.value && 'Paused, '}
            {newer > 0 || list.paused.value ? `${count(newer)} new` : 'Follow'}
          </button>
        )}
      </div>
    </div>
  );
}
