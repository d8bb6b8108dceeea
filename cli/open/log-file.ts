// A log file that the command line names, or standard input.
import { createReadStream, statSync } from 'node:fs';
import { basename } from 'node:path';
import { UsageError } from '../../protocol/errors.ts';
import type { LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import { recordsOfFile, sourceOfFile } from '../../reader/files/log-file.ts';
import { warn } from '../shared/say.ts';

export const STDIN = '-';
const CHUNK_BYTES = 1024 * 1024;

export interface LogFile {
  source: SourceInfo;
  /** To be read once. */
  records: AsyncIterable<LogRecord[]>;
}

/** `path` is one of `targets`. Reads the file's start, so as to throw a UsageError now if it is no log. */
export async function logFile(path: string, targets: string[], encoding?: string): Promise<LogFile> {
  const stats = path === STDIN ? undefined : statSync(path);
  if (stats?.isDirectory()) throw new UsageError(`${path} is a folder: name the log files in it.`);
  const isAmbiguous = targets.filter((target) => basename(target) === basename(path)).length > 1;
  const name = !stats ? 'stdin' : isAmbiguous ? path : basename(path);
  // Entries of the same time are listed by id, and so in the order of the targets.
  const id = `file${String(targets.indexOf(path) + 1).padStart(String(targets.length).length, '0')}`;
  const source = sourceOfFile(name, stats?.isFile() ? stats.mtimeMs : Date.now(), id);
  const chunks = stats ? createReadStream(path, { highWaterMark: CHUNK_BYTES }) : process.stdin;
  const rest = recordsOfFile(chunks, source, { encoding, warn });
  const first = await rest.next();
  if (first.done) warn(`${name} is empty.`);
  async function* records(): AsyncGenerator<LogRecord[]> {
    if (!first.done) yield first.value;
    yield* rest;
  }
  return { source, records: records() };
}
