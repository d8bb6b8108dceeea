// The keys that work anywhere on the page, and the dialog that lists them.
import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { toggle, wrap } from '../state/preferences.ts';
import { type Session, useSession } from '../state/session.ts';
import { Dialog } from './controls.tsx';

export const showingShortcuts = signal(false);

const focus = (id: string): void => document.getElementById(id)?.focus();
const SHORTCUTS: { key: string; does: string; run?(session: Session): void }[] = [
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

export function Shortcuts(): VNode | null {
  const session = useSession();
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const typing = (event.target as Element).closest('input, textarea, select, dialog');
      const shortcut = SHORTCUTS.find(({ key }) => key === event.key);
      if (typing || event.ctrlKey || event.metaKey || event.altKey || !shortcut?.run) return;
      event.preventDefault();
      shortcut.run(session);
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  if (!showingShortcuts.value) return null;
  return (
    <Dialog
      title="Keyboard"
      onClose={() => {
        showingShortcuts.value = false;
      }}
    >
      <dl class="shortcuts">
        {SHORTCUTS.map(({ key, does }) => (
          <div key={key}>
            <dt>
              {key.split(' ').map((one) => (
                <kbd key={one}>{one}</kbd>
              ))}
            </dt>
            <dd>{does}</dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
