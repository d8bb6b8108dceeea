// The Logs tab: the toolbar and the list, with the columns that fit.

import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { toggle, wrap } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { count, entries } from '../../text/format.ts';
import { IconButton, Menu } from '../controls.tsx';
import { onDemand } from '../on-demand.tsx';
import { EntryList } from './entry-list.tsx';
import { chooseLayout, type Layout } from './layout.ts';
import { RunChoice } from './runs.tsx';

const ArchiveButton = onDemand('ArchiveButton');
const ColumnChoices = onDemand('ColumnChoices');
const RulesDialog = onDemand('RulesDialog');

export function Logs({ hidden }: { hidden: boolean }): VNode {
  const session = useSession();
  const root = useRef<HTMLElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth((old) => root.current?.clientWidth || old));
    observer.observe(root.current as Element);
    return () => observer.disconnect();
  }, []);
  const names = new Set([...session.connection.sources.value.values()].map(({ info }) => info.name));
  const previous = useRef<Layout | undefined>(undefined);
  const next = chooseLayout(
    session.summary.value ?? {},
    [...names],
    session.columnChoice.value,
    width,
    previous.current,
  );
  // The same object while nothing changes, so that rows are not drawn again.
  const layout = useMemo(() => next, [JSON.stringify(next)]);
  previous.current = layout;
  const { list } = session;
  const [editingRules, setEditingRules] = useState(false);
  return (
    <section class="logs" hidden={hidden} ref={root}>
      <div class="toolbar">
        <Count />
        <RunChoice />
        {session.archive.present && <ArchiveButton />}
        <span class="spacer" />
        {list.paused.value ? (
          <IconButton icon="play" label="Resume" text onClick={() => list.resume()} />
        ) : (
          <IconButton icon="pause" label="Pause" text onClick={() => list.pause(true)} />
        )}
        {/* The second click of a double click would leave nothing to undo. */}
        <IconButton icon="clear" label="Clear" text onClick={({ detail }) => detail < 2 && session.clear()} />
        <IconButton icon="wrap" label="Wrap" text pressed={wrap.value} onClick={() => toggle(wrap)} />
        <IconButton icon="tag" label="Rules" text onClick={() => setEditingRules(true)} />
        {editingRules && <RulesDialog onClose={() => setEditingRules(false)} />}
        <Menu icon="columns" label="Columns" text>
          {() => <ColumnChoices layout={layout} />}
        </Menu>
      </div>
      <EntryList layout={layout} />
    </section>
  );
}

function Count(): VNode {
  const { list, applied, connection } = useSession();
  const { held, total, newer } = list.frame.value;
  const matched = list.paused.value ? total + newer : total;
  return (
    <span class="tally" data-entry-count={held} data-match-count={matched}>
      {applied.value && (
        <>
          <strong>{count(matched)}</strong> of{' '}
        </>
      )}
      {entries(held)}
      {connection.loading.value && held > 0 && ', loading more'}
    </span>
  );
}
