// Messages for the user: notices stay until dismissed, a toast goes by itself.
import { signal } from '@preact/signals';
import { messageOf } from '../../../protocol/errors.ts';

const MAX_NOTICES = 3;
const TOAST_MS = 2000;

export const notices = signal<string[]>([]);
export const toast = signal('');
let toastTimer: ReturnType<typeof setTimeout> | undefined;

export function notify(text: string): void {
  notices.value = [...notices.peek().filter((other) => other !== text), text].slice(-MAX_NOTICES);
}

export function notifyError(error: unknown): void {
  notify(messageOf(error));
}

export function notifyUnloaded(error: unknown): void {
  notify(`A part of the page did not load (${messageOf(error)}). Reload the page.`);
}

export function dismiss(text: string): void {
  notices.value = notices.value.filter((other) => other !== text);
}

export function showToast(text: string): void {
  toast.value = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => {
    toast.value = '';
  }, TOAST_MS);
}
