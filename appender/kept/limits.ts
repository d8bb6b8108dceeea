// Keeps the kept runs of all directories within one size and one age.

import { readdir, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { parseRunFileName } from './run-file.ts';

export const KEPT_LIMITS = { bytes: 512 * 1024 * 1024, days: 7 };

/** Deletes the oldest files under `root`. Never fails: another process may be doing the same. */
export async function enforceLimits(root: string, limits = KEPT_LIMITS): Promise<void> {
  const names = await readdir(root, { recursive: true }).catch(() => []);
  const found = await Promise.all(
    names.map(async (name) => {
      const path = join(root, name);
      const part = parseRunFileName(basename(name));
      const stats = part && (await stat(path).catch(() => undefined));
      return part && stats ? [{ path, first: part.first, size: stats.size, modified: stats.mtimeMs }] : [];
    }),
  );
  const oldest = Date.now() - limits.days * 86_400_000;
  let total = 0;
  for (const { path, size, modified } of found
    .flat()
    .sort((a, b) => b.modified - a.modified || b.first - a.first)) {
    total += size;
    if (total > limits.bytes || modified < oldest) await rm(path, { force: true }).catch(() => {});
  }
}
