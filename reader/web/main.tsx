// The page's entry point: decides from the address whether to show a session or the landing page.
import './styles/index.css';
import { effect, signal } from '@preact/signals';
import { render, type VNode } from 'preact';
import { messageOf } from '../../protocol/errors.ts';
import { parseTicket } from '../../protocol/session/url.ts';
import type { PageConfig } from '../../protocol/signaling/page-config.ts';
import { Landing } from './landing/landing.tsx';
import type { Origin } from './state/connection.ts';
import { notices } from './state/notices.ts';
import { theme } from './state/preferences.ts';
import { Session, SessionContext } from './state/session.ts';
import { Dashboard } from './ui/dashboard.tsx';
import { FileDrop } from './ui/file-drop.tsx';
import { Toast } from './ui/notices.tsx';

const session = signal<Session | undefined>(undefined);
let problem = '';
let config: PageConfig = {};

function open(origin: Origin): void {
  session.value?.close();
  notices.value = [];
  session.value = new Session(origin);
}

function openFile(file: File): void {
  open({ file, name: file.name });
}

/** The key, and the view that follows it: #KEY&q=…&entry=… */
function readFragment(): { key: string; view: Record<string, string> } {
  const [key = '', ...rest] = location.hash.slice(1).split('&');
  return { key, view: Object.fromEntries(new URLSearchParams(rest.join('&'))) };
}

async function route(): Promise<void> {
  config = await (await fetch('/config.json')).json();
  const { pathname, origin } = location;
  const { key, view } = readFragment();
  if (pathname.startsWith('/public')) {
    if (!config.publicLink) throw new Error('This server has no public stream.');
    open({ ticket: parseTicket(origin + config.publicLink), address: '/public' });
  } else if (pathname !== '/') {
    open({ ticket: { ...parseTicket(location.href), ...config.signal }, address: `${pathname}#${key}` });
  } else if (config.file && key) {
    const response = await fetch(config.file, { headers: { authorization: `Bearer ${key}` } });
    if (!response.ok) throw new Error('This link is out of date: use the one that "peertail open" printed.');
    const name = decodeURIComponent(config.file.split('/').at(-1) ?? '');
    open({ file: await response.blob(), name });
  }
  void session.value?.show(view);
}

function App(): VNode {
  const current = session.value;
  return (
    <SessionContext.Provider value={current}>
      {current ? (
        <Dashboard key={current} />
      ) : (
        <Landing config={config} problem={problem} onFile={openFile} />
      )}
      <FileDrop onFile={openFile} />
      <Toast />
    </SessionContext.Provider>
  );
}

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});
addEventListener('hashchange', ({ oldURL }) => {
  const { key, view } = readFragment();
  if (session.value && new URL(oldURL).hash.slice(1).split('&')[0] === key) void session.value.show(view);
  else location.reload();
});
addEventListener('pagehide', () => session.value?.connection.close());
addEventListener('pageshow', ({ persisted }) => persisted && location.reload());

await route().catch((error) => {
  problem = messageOf(error);
});
render(<App />, document.body);
