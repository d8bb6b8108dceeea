// What job control knows of a process.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';

/** Field 52 in proc(5), counted from the ninth. */
const STOP_SIGNAL_FIELD = 43;

/** A background job that reads its terminal, or sets its modes, is suspended. */
export function inForeground(pid = process.pid): boolean {
  if (process.platform === 'win32') return true;
  return flagsOf(pid).includes('+');
}

/** Without a controlling terminal, a process is in neither. */
export function inBackground(): boolean {
  if (inForeground()) return false;
  try {
    closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return false;
  }
}

/** Not by SIGSTOP, where Linux tells: whoever sends that will continue this process alone. */
export function isSuspended(pid: number): boolean {
  return flagsOf(pid).startsWith('T');
}

/** As in the STAT column of ps. */
function flagsOf(pid: number): string {
  try {
    if (process.platform !== 'linux')
      return execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).trim();
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const [state, , group, , , foregroundGroup, ...rest] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const bySigstop = Number(rest[STOP_SIGNAL_FIELD]) === constants.signals.SIGSTOP;
    return `${bySigstop ? '' : state}${group === foregroundGroup ? '+' : ''}`;
  } catch {
    return '';
  }
}
