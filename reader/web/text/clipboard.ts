// Gets text and files out of the page.
import { showToast } from '../state/notices.ts';

const DOWNLOAD_GRACE_MS = 60_000;

export async function copy(text: string, what: string): Promise<void> {
  // There is no clipboard API on plain http from another machine.
  const copied = await navigator.clipboard?.writeText(text).then(
    () => true,
    () => false,
  );
  showToast(copied || copyByCommand(text) ? `${what} copied` : 'The browser did not allow copying');
}

export function download(file: Blob, name: string): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_GRACE_MS);
}

function copyByCommand(text: string): boolean {
  const focused = document.activeElement as HTMLElement | null;
  const area = Object.assign(document.createElement('textarea'), { value: text, className: 'unseen' });
  (document.querySelector('dialog[open]') ?? document.body).append(area);
  area.select();
  const copied = document.execCommand('copy');
  area.remove();
  focused?.focus();
  return copied;
}
