// `peertail runs ARG` ran a program of that name before there was such a command, and still does.
import { whyUnrunnable } from '../../appender/inputs/command/program.ts';

/** The commands that came later than the form without `--`, each with its options. */
const LATER_COMMANDS = new Map([['runs', ['--json', '--delete']]]);

export function namesProgram([name = '', argument]: string[]): boolean {
  const options = LATER_COMMANDS.get(name);
  if (!options || argument === undefined) return false;
  if ([...options, '-h', '--help'].includes(argument.split('=')[0] ?? '')) return false;
  return whyUnrunnable(name) === undefined;
}
