// `peertail runs ARG` ran a program of that name before there was such a command, and still does.
import { whyUnrunnable } from '../../appender/inputs/command/program.ts';

/** The commands that came later than the form without `--`. */
const LATER_COMMANDS = new Map<string, { options: string[]; takesTargets?: true }>([
  ['mcp', { options: ['--allow-public', '--encoding', '--no-relay'], takesTargets: true }],
  ['runs', { options: ['--json', '--delete'] }],
  [
    'query',
    {
      options:
        '--json --filter --since --limit --sql --patterns --compare --encoding --no-relay -q --quiet'.split(
          ' ',
        ),
      takesTargets: true,
    },
  ],
]);

export async function namesProgram([name = '', argument]: string[]): Promise<boolean> {
  const command = LATER_COMMANDS.get(name);
  if (!command || argument === undefined) return false;
  if ([...command.options, '-h', '--help'].includes(argument.split('=')[0] ?? '')) return false;
  if (whyUnrunnable(name) !== undefined) return false;
  return !command.takesTargets || !(await (await import('../query/is-target.ts')).isTarget(argument));
}
