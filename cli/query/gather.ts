// Reads targets into a store: links, log and session files, standard input and kept runs.
import { lastOf } from '../../protocol/stream/record.ts';
import { isUrl } from '../open/page-server.ts';
import { keptHere, type Stored, storedOf, storedRunOf } from '../open/stored-run.ts';
import { plural } from '../shared/say.ts';
import type { Gathered } from './gathered.ts';
import type { LinkOptions, LinkReader } from './link-reader.ts';

export interface GatherOptions extends LinkOptions {
  /** Of log files. */
  encoding?: string;
}

export interface Gathering {
  /** Resolves once all that existed at the start is in. Rejects with a UsageError. */
  caughtUp: Promise<void>;
  /** Until then, links go on adding what is written. */
  close(): Promise<void>;
}

/** Without a target, it reads this directory's kept runs. */
export function gather(targets: string[], into: Gathered, options: GatherOptions): Gathering {
  const urls = [...new Set(targets.filter(isUrl))];
  const links: LinkReader[] = [];
  let closed = false;
  const readLinks = async (): Promise<void> => {
    const { LinkReader } = await import('./link-reader.ts');
    if (closed) return;
    for (const url of urls) links.push(new LinkReader(url, into, options));
    await Promise.all(links.map(({ caughtUp }) => caughtUp));
  };
  const readAll = async (): Promise<void> => {
    const others = targets.filter((target) => !isUrl(target));
    const stored = targets.length > 0 ? await storedOf(others, options.encoding) : await allKept(options);
    for (const one of stored) await addStored(one, into, options.warn);
    if (urls.length > 0) await readLinks();
  };
  return {
    caughtUp: readAll(),
    async close() {
      closed = true;
      await Promise.all(links.map((link) => link.close()));
    },
  };
}

/** Reports what is missing of it. */
async function addStored(stored: Stored, into: Gathered, warn: (message: string) => void): Promise<void> {
  const { source: info } = stored;
  const memory = { info, cursor: 0, missed: 0 };
  into.sources.set(info.id, memory);
  if ('records' in stored) {
    for await (const records of stored.records) into.addRecords(info, records);
    Object.assign(memory, { exit: { code: null, signal: null } });
    return;
  }
  for await (const batch of stored.batches()) {
    await into.addBatch(info, batch);
    memory.missed += Math.max(0, batch.first - memory.cursor - 1);
    memory.cursor = lastOf(batch);
  }
  Object.assign(memory, { exit: stored.exit });
  if (memory.missed > 0)
    warn(`Gap: ${plural(memory.missed, 'entry', 'entries')} of ${info.name} can no longer be had.`);
  if (!stored.exit) warn(`${info.name} has no end: it is still running, or was cut off.`);
}

async function allKept({ sinceMs = Number.POSITIVE_INFINITY, warn }: GatherOptions): Promise<Stored[]> {
  const kept = keptHere();
  const runs = await kept.list();
  if (runs.length === 0)
    warn('No runs are kept for this directory: name a link or a file, or - for standard input.');
  return runs.filter(({ modified }) => Date.now() - modified <= sinceMs).map((run) => storedRunOf(kept, run));
}
