// The bar along the top: tabs, search, connection state and the session's actions.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { TABS, type Tab, useSession } from '../../state/session.ts';
import { copy } from '../../text/clipboard.ts';
import { plural } from '../../text/format.ts';
import { whenTogether } from '../../together/when-together.ts';
import { IconButton, Menu } from '../controls.tsx';
import { Icon, Logo } from '../icons.tsx';
import { onDemand } from '../on-demand.tsx';
import { SearchBox } from './search.tsx';

const ExportChoices = onDemand('ExportChoices');
const SettingsChoices = onDemand('SettingsChoices');
const People = whenTogether(onDemand('People'));
const ShareDialog = onDemand('ShareDialog');

const STATE_NAMES = { connecting: 'Connecting', online: 'Online', offline: 'Offline', refused: 'Refused' };
const ARROW_STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export function Header({ sidebar, onSidebar }: { sidebar: boolean; onSidebar(): void }): VNode {
  return (
    <header class="top">
      <div class="brand">
        <Logo />
        <IconButton icon="sidebar" label="Sidebar" expanded={sidebar} onClick={onSidebar} />
      </div>
      <Tabs />
      <SearchBox />
      <div class="actions">
        <Status />
        <Menu icon="download" label="Export">
          {(close) => <ExportChoices close={close} />}
        </Menu>
        <Menu icon="settings" label="Settings">
          {(close) => <SettingsChoices close={close} />}
        </Menu>
        <Share />
      </div>
    </header>
  );
}

function Tabs(): VNode {
  const { tab, together } = useSession();
  const { story, hidden } = together.value ?? {};
  const hasNotes = tab.value === 'Notes' || !!story?.value.length || !!hidden?.value.length;
  const tabs = hasNotes ? TABS : TABS.slice(0, -1);
  function onKeyDown({ key }: KeyboardEvent): void {
    const step = ARROW_STEPS[key];
    if (!step) return;
    tab.value = tabs.at((tabs.indexOf(tab.value) + step) % tabs.length) as Tab;
    document.getElementById(`tab-${tab.value}`)?.focus();
  }
  return (
    <div class="tabs" role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
      {tabs.map((name) => (
        <button
          key={name}
          id={`tab-${name}`}
          type="button"
          role="tab"
          aria-controls="panel"
          aria-selected={tab.value === name}
          tabIndex={tab.value === name ? 0 : -1}
          onClick={() => {
            tab.value = name;
          }}
        >
          {name}
        </button>
      ))}
    </div>
  );
}

function Share(): VNode | null {
  const session = useSession();
  const [open, setOpen] = useState(false);
  if (!session.ticket) return null;
  function share(): void {
    setOpen(true);
    void copy(session.shareUrl(session.view) ?? '', 'Link');
  }
  return (
    <>
      <button type="button" class="primary" aria-label="Share" onClick={share}>
        <Icon name="link" />
        <span class="wide-only">Share</span>
      </button>
      {open && <ShareDialog onClose={() => setOpen(false)} />}
    </>
  );
}

function Status(): VNode {
  const { connection, origin, together } = useSession();
  const { signal, others } = connection.status.value;
  if ('files' in origin) {
    const names = origin.files.map(({ name }) => name).join(', ');
    return (
      <span class="status" title={names}>
        <Icon name="file" />
        <span class="clip">{names}</span>
      </span>
    );
  }
  const company = `${plural(others, 'other')} reading`;
  return (
    <>
      <People />
      {others > 0 && !together.value && (
        <span class="status" data-others={others} title={company}>
          <Icon name="people" />
          <span class="wide-only">{company}</span>
          <span class="narrow-only">{others}</span>
        </span>
      )}
      <span
        class="status"
        role="status"
        data-signal-state={signal.state}
        title={'reason' in signal ? signal.reason : undefined}
      >
        <span class="dot" />
        <span class="wide-only">{STATE_NAMES[signal.state]}</span>
      </span>
    </>
  );
}
