// What a target on the command line names: a kept run, a log file, or the sources of a session file.

import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { runsFolder } from '../../appender/kept/folders.ts';
import type { KeptRun } from '../../appender/kept/kept-runs.ts';
import { KeptRuns } from '../../appender/kept/kept-runs.ts';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { nextStretch } from '../../protocol/history/holdings.ts';
import type { Batch, ExitStatus, SourceInfo } from '../../protocol/stream/record.ts';
import { decodeSessionFile } from '../../reader/format/session-file.ts';
import { warn } from '../shared/say.ts';
import { type LogFile, logFile, STDIN } from './log-file.ts';

/** As many characters of an id as `peertail runs` shows. */
export const SHORT_ID = 8;
const SESSION_START = /^peertail session \d+\n/;

export interface StoredRun {
  source: SourceInfo;
  /** In order, perhaps with holes. */
  batches(): AsyncIterable<Batch> | Iterable<Batch>;
  exit?: ExitStatus;
}

export type Stored = StoredRun | LogFile;

export function keptHere(): KeptRuns {
  try {
    return new KeptRuns(runsFolder(), warn);
  } catch (error) {
    throw new UsageError(
      `Cannot tell the working directory (${messageOf(error)}): change to one that exists.`,
    );
  }
}

/** `-` is standard input. Otherwise a file of that name wins. Throws a UsageError. */
export async function storedOf(targets: string[], encoding?: string): Promise<Stored[]> {
  const distinct = [...new Set(targets)];
  const found: Stored[] = [];
  for (const target of distinct) {
    if (target !== STDIN && !existsSync(target)) found.push(...(await keptNamed(target)));
    else if (isSessionFile(target)) found.push(...runsInFile(readTarget(target)));
    else found.push(await logFile(target, distinct, encoding));
  }
  return found;
}

export function runsNamed(all: KeptRun[], target: string): KeptRun[] {
  return target === 'last'
    ? all.slice(-1)
    : all.filter(({ source }) => target.length >= 4 && source.id.startsWith(target));
}

/** Looks only into a regular file, since a pipe can be read just once. */
export function isSessionFile(file: string): boolean {
  const head = Buffer.alloc(32);
  try {
    if (file === STDIN || !statSync(file).isFile()) return false;
    const descriptor = openSync(file, 'r');
    readSync(descriptor, head);
    closeSync(descriptor);
  } catch {
    // Whatever reads it next says why it cannot.
  }
  return SESSION_START.test(head.toString('latin1'));
}

async function keptNamed(target: string): Promise<StoredRun[]> {
  const kept = keptHere();
  const found = runsNamed(await kept.list(), target);
  if (found.length > 1) throw new UsageError(`Several runs start with ${target}: give more of the id.`);
  if (found.length === 0 && target === 'last') throw new UsageError('No runs are kept for this directory.');
  if (found.length === 0)
    throw new UsageError(
      `There is no file or kept run "${target}": give a file, a share link, or an id from "peertail runs".`,
    );
  return found.map((run) => storedRunOf(kept, run));
}

export function storedRunOf(kept: KeptRuns, { token, source, exit }: KeptRun): StoredRun {
  const holdings = kept.holdings(() => true);
  const run: StoredRun = {
    source,
    async *batches() {
      // Only a signature that holds gives the end.
      run.exit = undefined;
      for (let after = 0; !run.exit; ) {
        const { stretch } = (await nextStretch(token, holdings, source.id, after)) ?? {};
        if (!stretch) return;
        yield* stretch.batches.filter(({ first }) => first > after);
        [after, run.exit] = [stretch.last, stretch.exit];
      }
    },
    exit,
  };
  return run;
}

export function readTarget(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UsageError(`Cannot read the file (${messageOf(error)}): give a session file or a share link.`);
  }
}

function runsInFile(bytes: Uint8Array): StoredRun[] {
  const { sources, batches } = decodeSessionFile(bytes);
  return sources.map(({ info, exit }) => ({
    source: info,
    exit,
    batches: () =>
      batches
        .filter(({ source }) => source.id === info.id)
        .map(({ batch }) => batch)
        .sort((a, b) => a.first - b.first),
  }));
}
