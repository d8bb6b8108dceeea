// Lists the page's keys.
import type { VNode } from 'preact';
import { SHORTCUTS, showingShortcuts } from '../state/shortcuts.ts';
import { Dialog } from './controls.tsx';

export function ShortcutsDialog(): VNode {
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
