// `peertail open`: serves the dashboard from this machine.
import type { Command } from 'commander';

export function define(program: Command): void {
  program.command('open <url-or-file>').description('serve the dashboard from this machine');
}
