// Expands `*` and `?` in a path, as Windows' own programs do: whatever the case.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf, UsageError } from '../../../protocol/errors.ts';

const WILDCARD = /[*?]/;
/** Starts a long path, as in \\?\C:\logs, and is no wildcard. */
const LONG_PATH_PREFIX = /^\\\\\?\\/;

/** The matches, sorted. A path without wildcards stands as it is, since its file may yet come. */
export function expandWildcards(pattern: string): string[] {
  if (!hasWildcards(pattern)) return [pattern];
  const paths = matches(pattern);
  if (paths.length === 0)
    throw new UsageError(`No file matches ${pattern}: check it, or name the file in full to wait for it.`);
  return paths;
}

function hasWildcards(path: string): boolean {
  return WILDCARD.test(path.replace(LONG_PATH_PREFIX, ''));
}

function matches(pattern: string): string[] {
  if (!hasWildcards(pattern) || dirname(pattern) === pattern) return existsSync(pattern) ? [pattern] : [];
  const source = basename(pattern)
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const wanted = new RegExp(`^${source}$`, 'isu');
  return matches(dirname(pattern)).flatMap((folder) =>
    namesIn(folder)
      .filter((name) => wanted.test(name))
      .map((name) => join(folder, name)),
  );
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (['ENOTDIR', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw new UsageError(`Cannot list ${folder} (${messageOf(error)}): check its permissions.`);
  }
}
