// Finds a program as Windows' shell does, for node-pty, which knows neither PATHEXT nor batch files.
import crossSpawn from 'cross-spawn';
import { CannotRun } from './command.ts';
import type { Launch } from './environment.ts';

interface Parsed {
  /** Where it was found. */
  file?: string;
  command: string;
  args: string[];
  options: { windowsVerbatimArguments?: boolean };
}

const { _parse: parse } = crossSpawn as unknown as { _parse(file: string, args: string[]): Parsed };

/** A batch file's arguments come as one string, quoted for cmd.exe. */
export function windowsCommand([name, ...given]: Launch['argv']): [string, string[] | string] {
  const { file, command, args, options } = parse(name, given);
  if (!file) throw new CannotRun(name, 'ENOENT');
  if (options.windowsVerbatimArguments) return [command, args.join(' ')];
  // Under a "#!" line, the command is its interpreter.
  return [parse(command, []).file ?? file, args];
}
