// What the page shows while it opens files: the question whether to leave a session for them, and the progress.
import type { VNode } from 'preact';
import { useSession } from '../state/session.ts';
import { fileNames } from '../text/file-names.ts';
import { Dialog } from './controls.tsx';

export function LeaveDialog({
  files,
  onOpen,
  onClose,
}: {
  files: File[];
  onOpen(): void;
  onClose(): void;
}): VNode {
  return (
    <Dialog title="Leave this session?" onClose={onClose}>
      <p class="file-names">
        This tab would show {named(files)} instead. Back returns to the session, with what this browser has
        stored.
      </p>
      <div class="answers">
        <button type="button" onClick={onClose}>
          Stay
        </button>
        <button
          type="button"
          class="primary"
          onClick={() => {
            onClose();
            onOpen();
          }}
        >
          Open {files.length > 1 ? 'the files' : 'the file'}
        </button>
      </div>
    </Dialog>
  );
}

export function FileProgress({ files }: { files: File[] }): VNode {
  const share = useSession().connection.reading.value?.share ?? 0;
  return (
    <label class="notice reading" data-tone="busy">
      <span class="clip">Reading {named(files)}</span>
      <progress value={share} />
      <span class="count">{Math.floor(share * 100)}%</span>
    </label>
  );
}

function named(files: File[]): string {
  return fileNames(files.map(({ name }) => name));
}
