// Finds a program as a POSIX shell does.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const DEFAULT_PATH = '/usr/bin:/bin';

/** The error code with which running `file` would fail, if any. */
export function whyUnrunnable(file: string): string | undefined {
  if (file.includes('/')) return problemWith(file);
  let problem = 'ENOENT';
  for (const folder of (process.env.PATH ?? DEFAULT_PATH).split(delimiter)) {
    const found = problemWith(join(folder, file));
    if (found === undefined) return undefined;
    if (found === 'EACCES') problem = found;
  }
  return problem;
}

function problemWith(path: string): string | undefined {
  let stats: ReturnType<typeof statSync>;
  try {
    stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return 'EISDIR';
    if (stats) accessSync(path, constants.X_OK);
    return stats ? undefined : 'ENOENT';
  } catch {
    return stats ? 'EACCES' : 'ENOENT';
  }
}
