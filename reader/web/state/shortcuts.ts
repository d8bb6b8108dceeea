// The page's keys, and what each does.
import { signal } from '@preact/signals';
import { toggle, wrap } from './preferences.ts';
import type { Session } from './session.ts';

export const showingShortcuts = signal(false);

const focus = (id: string): void => document.getElementById(id)?.focus();
export const SHORTCUTS: { key: string; does: string; run?(session: Session): void }[] = [
  { key: '/', does: 'Search', run: () => focus('search') },
  { key: 'l', does: 'Go to the list', run: () => focus('entries') },
  { key: '↑ ↓ k j', does: 'Select the entry above or below' },
  { key: 'Home End', does: 'Go to the first entry, or follow the newest' },
  {
    key: 'p',
    does: 'Pause or resume',
    run: ({ list }) => (list.paused.value ? list.resume() : list.pause(true)),
  },
  { key: 'w', does: 'Wrap long lines', run: () => toggle(wrap) },
  {
    key: 'c',
    does: 'Show the selected entry in context',
    run: (session) => session.selected.value && void session.showInContext(session.selected.value.entry),
  },
  {
    key: 'Escape',
    does: 'Close the details',
    run({ selected }) {
      selected.value = undefined;
      focus('entries');
    },
  },
  { key: 'Ctrl+Enter', does: 'Run the SQL query' },
  { key: '?', does: 'Show these keys', run: () => toggle(showingShortcuts) },
];
