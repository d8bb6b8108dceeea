// Opens the files that are dropped anywhere on the page.
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { onDemand } from './on-demand.tsx';

const LeaveDialog = onDemand('LeaveDialog');

/** With `ask`, they would take the place of a live session. */
export function FileDrop({ ask, onFiles }: { ask: boolean; onFiles(files: File[]): void }): VNode {
  const [hovering, setHovering] = useState(false);
  const [waiting, setWaiting] = useState<File[] | undefined>(undefined);
  useLayoutEffect(() => {
    const listening = new AbortController();
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setHovering(event.type === 'dragover');
      const files = [...event.dataTransfer.files];
      if (event.type === 'drop' && files.length > 0) (ask ? setWaiting : onFiles)(files);
    }
    for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, onDrag, listening);
    return () => listening.abort();
  }, [ask]);
  return (
    <>
      {hovering && <div class="drop">Drop log files or a session file to open them</div>}
      {waiting && (
        <LeaveDialog files={waiting} onOpen={() => onFiles(waiting)} onClose={() => setWaiting(undefined)} />
      )}
    </>
  );
}
