// `peertail follow`: streams growing files.
import type { Command } from 'commander';
import { addAppenderOptions } from './appender-options.ts';

export function define(program: Command): void {
  addAppenderOptions(program.command('follow <files...>').description('stream files as they grow'));
}
