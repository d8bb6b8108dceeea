// Opens a session file that is dropped anywhere on the page.
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

export function FileDrop({ onFile }: { onFile(file: File): void }): VNode | null {
  const [hovering, setHovering] = useState(false);
  useLayoutEffect(() => {
    const listening = new AbortController();
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setHovering(event.type === 'dragover');
      const [file] = event.dataTransfer.files;
      if (event.type === 'drop' && file) onFile(file);
    }
    for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, onDrag, listening);
    return () => listening.abort();
  }, []);
  return hovering ? <div class="drop">Drop a session file to open it</div> : null;
}
