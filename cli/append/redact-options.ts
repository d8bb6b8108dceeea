// The options that mask secrets.

import type { Command } from 'commander';
import { redactor } from '../../appender/redact/redact.ts';
import { collect } from '../shared/options.ts';

export interface RedactFlags {
  redact?: boolean;
  redactPattern?: string[];
}

export function addRedactOptions(command: Command): Command {
  return command
    .option('--redact', 'mask well-known credentials before they leave this machine')
    .option('--redact-pattern <regex>', 'mask this too (repeatable; implies --redact)', collect);
}

/** Throws a UsageError for a malformed pattern. */
export function redactorFor(
  { redact, redactPattern }: RedactFlags,
  byDefault = false,
): ((text: string) => string) | undefined {
  return (redact ?? byDefault) || redactPattern ? redactor(redactPattern ?? []) : undefined;
}
