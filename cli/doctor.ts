// `peertail doctor`: finds out why a session does not connect.
import type { Command } from 'commander';

export function define(program: Command): void {
  program.command('doctor <url>').description('check the server and the path to each peer');
}
