// What to tell the user about hardware that cannot be used: the cause, and the fix.
import { messageOf } from '../../protocol/errors.ts';
import { GROUP } from './board.ts';

const SETUP = '"peertail device setup"';
const JOIN_GROUP = `run "sudo usermod -aG ${GROUP} $USER" and log in again`;

export function notFound(what: string): string {
  return `No ${what} found: add the config.txt lines that ${SETUP} prints, and reboot. The keyboard still works.`;
}

export function inputProblem(path: string, error: unknown): string {
  if (isDenied(error)) return `No permission to read ${path}: ${JOIN_GROUP}. The keyboard still works.`;
  const cause = isMissing(error) ? 'it is missing' : messageOf(error);
  return `Cannot read ${path}: ${cause}. Plug it in, or check the path and the config.txt lines that ${SETUP} prints. The keyboard still works.`;
}

export function ledProblem(path: string, error: unknown): string {
  if (isDenied(error))
    return `No permission to write the LED ${path}: install the udev rule that ${SETUP} prints, ${JOIN_GROUP}.`;
  const cause = isMissing(error) ? 'it is missing' : messageOf(error);
  return `Cannot write the LED ${path}: ${cause}. Check the path and the gpio-led line that ${SETUP} prints.`;
}

function isDenied(error: unknown): boolean {
  return ['EACCES', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENODEV'].includes((error as NodeJS.ErrnoException).code ?? '');
}
