// Our own messages. They go to standard error only, one line each.
import { paint, printable } from '../../reader/format/terminal-text.ts';

export { plural } from '../../reader/format/terminal-text.ts';

const RETRY_MS = 100;

let quiet = false;
let isBadMoment: (() => boolean) | undefined;
let retry: NodeJS.Timeout | undefined;
const held: string[] = [];

/** Makes `say`, `warn` and `show` wait while `test` holds. Without one, prints what has waited. */
export function holdMessagesWhile(test?: () => boolean): void {
  isBadMoment = test;
  writeHeld();
}

function writeHeld(): void {
  clearTimeout(retry);
  if (held.length > 0 && isBadMoment?.()) retry = setTimeout(writeHeld, RETRY_MS).unref();
  else for (const text of held.splice(0)) write(text);
}

export function silence(on: boolean): void {
  quiet = on;
}

export function isSilenced(): boolean {
  return quiet;
}

/** Whether to colour a stream, by the NO_COLOR and FORCE_COLOR conventions. */
export function wantsColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== '0';
  return !NO_COLOR && stream.isTTY === true && TERM !== 'dumb';
}

export function say(message: string): void {
  show(labelled('36', message));
}

export function warn(message: string): void {
  show(labelled('33', message));
}

/** For what ends the program. Printed even with --quiet. */
export function complain(message: string): void {
  write(labelled('31', message));
}

/** Lines of our own making, such as a QR code. */
export function show(block: string): void {
  if (!quiet) held.push(block);
  writeHeld();
}

function labelled(colour: string, message: string): string {
  return `${wantsColour(process.stderr) ? paint(colour, 'peertail:') : 'peertail:'} ${printable(message)}`;
}

// The console, unlike the stream, ignores a closed standard error.
function write(text: string): void {
  console.error('%s', text);
}
