// The page's entry point: decides from the address whether to show a session or the landing page.
import './styles/index.css';
import { effect, signal } from '@preact/signals';
import { render, type VNode } from 'preact';
import { messageOf } from '../../protocol/errors.ts';
import { parseTicket } from '../../protocol/session/url.ts';
import type { PageConfig } from '../../protocol/signaling/page-config.ts';
import { addressBase, type Visit, viewInAddress } from './state/address.ts';
import type { Origin } from './state/connection.ts';
import { notices } from './state/notices.ts';
import { theme } from './state/preferences.ts';
import { Session, SessionContext } from './state/session.ts';
import { Dashboard } from './ui/dashboard.tsx';
import { FileDrop } from './ui/file-drop.tsx';
import { Toast } from './ui/notices.tsx';
import { onDemand } from './ui/on-demand.tsx';

const Landing = onDemand('Landing');

const session = signal<Session | undefined>(undefined);
/** The address of what is open, without its view. */
let base = addressBase();
let problem = '';
let config: PageConfig = {};

function open(origin: Origin): void {
  session.value?.close();
  notices.value = [];
  session.value = new Session(origin);
}

function openFiles(files: File[]): void {
  if (location.href !== `${location.origin}/`) history.pushState(null, '', '/');
  // A reload loses the files. The start page then says which they were.
  history.replaceState({ files: files.map(({ name }) => name) } satisfies Visit, '');
  base = addressBase();
  open({ files });
}

async function route(): Promise<void> {
  config = await (await fetch('/config.json')).json();
  const { pathname, origin } = location;
  const [, key = ''] = base.split('#');
  if (pathname.startsWith('/public')) {
    if (!config.publicLink) throw new Error('This server has no public stream.');
    open({ ticket: parseTicket(origin + config.publicLink), address: '/public' });
  } else if (pathname !== '/') {
    open({ ticket: { ...parseTicket(location.href), ...config.signal }, address: `${pathname}#${key}` });
  } else if (config.file && key) {
    const response = await fetch(config.file, { headers: { authorization: `Bearer ${key}` } });
    if (!response.ok) throw new Error('This link is out of date: use the one that "peertail open" printed.');
    const name = decodeURIComponent(config.file.split('/').at(-1) ?? '');
    open({ files: [new File([await response.blob()], name)] });
  }
}

function App(): VNode {
  const current = session.value;
  return (
    <SessionContext.Provider value={current}>
      {current ? (
        <Dashboard key={current} />
      ) : (
        <Landing config={config} problem={problem} onFiles={openFiles} />
      )}
      <FileDrop ask={!!current?.ticket} onFiles={openFiles} />
      <Toast />
    </SessionContext.Provider>
  );
}

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});
addEventListener('popstate', () => {
  if (session.value && addressBase() === base) void session.value.show(viewInAddress());
  else location.reload();
});
addEventListener('pagehide', () => session.value?.connection.close());
addEventListener('pageshow', ({ persisted }) => persisted && location.reload());

await route().catch((error) => {
  problem = messageOf(error);
});
render(<App />, document.body);
