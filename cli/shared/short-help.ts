// The first help that a user sees: one screen, with the rarer options by name only.
import { type Command, Help, type Option } from 'commander';

const USUAL = ['--open', '--share', '--tunnel', '--redact', '--ray', '--otlp', '--quiet'];
const WIDTH = 80;

/** Call once the subcommands are defined, or they would inherit it. */
export function shortenHelp(program: Command): void {
  const isUsual = ({ long = '' }: Option): boolean => USUAL.includes(long);
  const others = program.options.filter((option) => !isUsual(option)).map(({ long }) => long);
  const rest = `"peertail COMMAND --help" explains a command, and "peertail --help --all" these: ${others.join(' ')}`;
  program
    .configureHelp({
      visibleOptions: ({ options }) => options.filter(isUsual),
      visibleArguments: () => [],
      subcommandTerm: (command) => command.name(),
    })
    .addHelpText('after', `\n${new Help().boxWrap(rest, WIDTH)}`);
}
