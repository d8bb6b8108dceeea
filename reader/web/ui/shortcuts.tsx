// Listens for the keys that work anywhere on the page.
import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { useSession } from '../state/session.ts';
import { SHORTCUTS, showingShortcuts } from '../state/shortcuts.ts';
import { onDemand } from './on-demand.tsx';

const ShortcutsDialog = onDemand('ShortcutsDialog');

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
  return showingShortcuts.value ? <ShortcutsDialog /> : null;
}
