// The name under which a command shows to the others on a link.
import { hostname } from 'node:os';
import { InvalidArgumentError, Option } from 'commander';
import {
  type Introduction,
  introduction,
  MAX_NAME_LENGTH,
  type ReaderKind,
} from '../../protocol/together/introduction.ts';

export function nameOption(): Option {
  return new Option('--name <name>', "what the others see you as (default: this machine's name)")
    .env('PEERTAIL_READER_NAME')
    .argParser((name) => {
      if (name.trim().length <= MAX_NAME_LENGTH) return name.trim();
      throw new InvalidArgumentError(`Give ${MAX_NAME_LENGTH} characters at most.`);
    });
}

export function introduced(kind: ReaderKind, name: string | undefined): Introduction {
  return introduction(kind, name || hostname().replace(/\..*/, ''));
}
