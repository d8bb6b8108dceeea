// Lays out an open session.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useSession } from '../state/session.ts';
import { Chart } from './chart/chart.tsx';
import { Detail } from './detail/detail.tsx';
import { Groups } from './groups/groups.tsx';
import { Header } from './header/header.tsx';
import { Logs } from './list/logs.tsx';
import { Notices } from './notices.tsx';
import { Shortcuts } from './shortcuts.tsx';
import { Sidebar } from './sidebar/sidebar.tsx';
import { SqlPanel } from './sql.tsx';

export function Dashboard(): VNode {
  const session = useSession();
  const [sidebar, setSidebar] = useState(() => matchMedia('(width > 900px)').matches);
  const tab = session.tab.value;
  const name = [...session.connection.sources.value.values()].at(-1)?.info.name;
  useEffect(() => {
    document.title = name ? `${name} · peertail` : 'peertail';
  }, [name]);
  return (
    <div class="dashboard">
      <Header sidebar={sidebar} onSidebar={() => setSidebar(!sidebar)} />
      <Sidebar hidden={!sidebar} />
      <main>
        <Notices />
        <div class="panel" id="panel" role="tabpanel" aria-labelledby={`tab-${tab}`}>
          {tab !== 'SQL' && <Chart />}
          <Logs hidden={tab !== 'Logs'} />
          {tab === 'Groups' && <Groups />}
          <SqlPanel hidden={tab !== 'SQL'} />
        </div>
      </main>
      {tab !== 'SQL' && <Detail />}
      <Shortcuts />
    </div>
  );
}
