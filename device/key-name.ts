// One name for each key: `G`, `?`, `space`, `enter`, `pageup`, `ctrl-c`.
import type { Key } from 'node:readline';

export function keyName({ name = '', sequence = '', ctrl }: Key): string {
  if (ctrl) return `ctrl-${name}`;
  if (name === 'return') return 'enter';
  return /^[!-~]$/.test(sequence) ? sequence : name;
}
