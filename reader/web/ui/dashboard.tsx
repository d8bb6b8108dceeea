// Lays out an open session.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useSession } from '../state/session.ts';
import { entries } from '../text/format.ts';
import { whenTogether } from '../together/when-together.ts';
import { Chart } from './chart/chart.tsx';
import { Header } from './header/header.tsx';
import { Logs } from './list/logs.tsx';
import { Notices } from './notices.tsx';
import { loadViews, onDemand } from './on-demand.tsx';
import { Shortcuts } from './shortcuts.tsx';
import { Sidebar } from './sidebar/sidebar.tsx';

const Compare = onDemand('Compare');
const FileProgress = onDemand('FileProgress');
const Patterns = onDemand('Patterns');
const Detail = onDemand('Detail');
const Groups = onDemand('Groups');
const SqlPanel = onDemand('SqlPanel');
const Offers = whenTogether(onDemand('Offers'));
const Story = whenTogether(onDemand('Story'), true);

export function Dashboard(): VNode {
  const session = useSession();
  const [sidebar, setSidebar] = useState(() => matchMedia('(width > 900px)').matches);
  const tab = session.tab.value;
  const name = [...session.connection.sources.value.values()].at(-1)?.info.name;
  useEffect(() => {
    document.title = name ? `${name} · peertail` : 'peertail';
  }, [name]);
  const warm = session.warm.value;
  if (warm) void loadViews();
  return (
    <div class="dashboard">
      <Header sidebar={sidebar} onSidebar={() => setSidebar(!sidebar)} />
      <Sidebar hidden={!sidebar} />
      <main>
        <h1 class="unseen">{name ?? 'peertail'}</h1>
        <Notices />
        <Offers />
        {'files' in session.origin && session.connection.loading.value && (
          <FileProgress files={session.origin.files} />
        )}
        <div class="panel" id="panel" role="tabpanel" aria-labelledby={`tab-${tab}`}>
          <h2 class="unseen">{tab}</h2>
          {tab !== 'SQL' && <Chart />}
          <Logs hidden={tab !== 'Logs'} />
          {tab === 'Patterns' && <Patterns />}
          {tab === 'Compare' && <Compare />}
          {tab === 'Groups' && <Groups />}
          {tab === 'Notes' && <Story />}
          {(warm || tab === 'SQL') && <SqlPanel hidden={tab !== 'SQL'} />}
        </div>
        <UndoClear />
      </main>
      {tab !== 'SQL' && session.selected.value && <Detail />}
      <Shortcuts />
    </div>
  );
}

function UndoClear(): VNode {
  const session = useSession();
  const cleared = session.undoable.value;
  return (
    <div role="status">
      {cleared !== undefined && (
        <p class="toast undo">
          Cleared {entries(cleared)}
          <button type="button" onClick={() => session.settleClear('undoClear')}>
            Undo
          </button>
        </p>
      )}
    </div>
  );
}
