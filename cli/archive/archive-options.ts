// The options that say where an archive is and how long it keeps entries.

import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { stateFolder } from '../../appender/kept/folders.ts';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { type KeyPair, keyPair } from '../../protocol/session/keys.ts';
import type { Place } from '../../reader/archiver/connection.ts';
import type { Layout } from '../../reader/archiver/schema.ts';
import { duration } from '../shared/options.ts';

export interface ArchiveFlags {
  data?: string;
  clickhouse?: string;
  cluster?: string;
  retention: number;
  operatorSecret?: string;
}

const WEEK_MS = 7 * 86_400_000;

export function addArchiveOptions(command: Command): Command {
  return command
    .addOption(
      new Option(
        '--data <folder>',
        "keep the archive here, in an embedded ClickHouse (default: in the user's state folder)",
      ).env('PEERTAIL_DATA'),
    )
    .addOption(
      new Option('--clickhouse <url>', 'keep it in this ClickHouse server instead')
        .env('PEERTAIL_CLICKHOUSE')
        .conflicts('data'),
    )
    .addOption(
      new Option('--cluster <name>', 'make the tables replicated, on this ClickHouse cluster').env(
        'PEERTAIL_CLUSTER',
      ),
    )
    .addOption(
      new Option('--retention <duration>', 'how long to keep entries')
        .env('PEERTAIL_RETENTION')
        .argParser(duration)
        .default(WEEK_MS, '7d'),
    )
    .addOption(
      new Option('--operator-secret <file>', "the file with the public stream's operator secret").env(
        'PEERTAIL_OPERATOR_SECRET',
      ),
    );
}

export function placeOf({ data, clickhouse }: ArchiveFlags): Place {
  return clickhouse ? { url: clickhouse } : { folder: resolve(data ?? join(stateFolder(), 'archive')) };
}

export function layoutOf({ retention, cluster }: ArchiveFlags): Layout {
  return { retentionSeconds: Math.ceil(retention / 1000), cluster };
}

export function operatorKeys(file: string): KeyPair {
  let secret: string;
  try {
    secret = readFileSync(file, 'utf8').trim();
  } catch (error) {
    throw new UsageError(
      `Cannot read the operator secret (${messageOf(error)}): copy the file that "serve --public" made.`,
    );
  }
  if (/^[0-9a-f]{64}$/i.test(secret)) return keyPair(secret);
  throw new UsageError(`${file} is not an operator secret: it must hold 64 hex digits.`);
}
