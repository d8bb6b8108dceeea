// Reads the runs that are kept in one folder, while other processes write and delete them.

import { open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, ProtocolError } from '../../protocol/errors.ts';
import { describedIn } from '../../protocol/history/chain.ts';
import type { Holdings } from '../../protocol/history/holdings.ts';
import { isDueAfter } from '../../protocol/history/holdings.ts';
import type { ExitStatus, Provenance, SourceInfo, Stretch } from '../../protocol/stream/record.ts';
import { KEPT_LIMITS } from './limits.ts';
import type { RunFile, RunHeader } from './run-file.ts';
import { decodeEndedRun, decodeRunFile, parseRunFileName } from './run-file.ts';

/** Enough for a usual header, and for a run's end. */
const EDGE_BYTES = 4096;

export interface KeptRun {
  token: string;
  provenance: Provenance;
  source: SourceInfo;
  /** The oldest and newest record that is there. */
  first: number;
  last: number;
  exit?: ExitStatus;
  /** When it was last written to. */
  modified: number;
}

interface Part {
  path: string;
  first: number;
}

export class KeptRuns {
  /** By source id, each with the state of its files when it was read. */
  private readonly known = new Map<string, { state: string; run: KeptRun | undefined }>();
  /** A run is read a stretch at a time, from the same file. */
  private latest: { state: string; file: RunFile } | undefined;
  private readonly warned = new Set<string>();

  constructor(
    readonly folder: string,
    private readonly onWarning: (message: string) => void,
  ) {}

  /** Oldest first. */
  async list(): Promise<KeptRun[]> {
    const runs: (KeptRun | undefined)[] = [];
    const all = await this.parts();
    for (const [id, parts] of all) runs.push(await this.describe(id, parts));
    for (const id of this.known.keys()) if (!all.has(id)) this.known.delete(id);
    // Files are deleted only when a run is written, which may be long after they expired.
    const oldest = Date.now() - KEPT_LIMITS.days * 86_400_000;
    return runs
      .filter((run): run is KeptRun => run !== undefined && run.modified >= oldest)
      .sort((a, b) => a.source.started - b.source.started);
  }

  /** Looks no further than the first that fits. */
  async has(fits: (run: KeptRun) => boolean): Promise<boolean> {
    for (const [id, parts] of await this.parts()) {
      const run = await this.describe(id, parts);
      if (run && fits(run)) return true;
    }
    return false;
  }

  /** Those that `allows` lets through, as it decides each time. */
  holdings(allows: (run: KeptRun) => boolean): Holdings {
    return {
      runs: async () =>
        (await this.list()).filter(allows).map(({ source: { id, started }, first, last, exit, modified }) => {
          const ageMs = Math.max(0, Math.round(Date.now() - modified));
          return { id, started, first, last, ended: exit !== undefined, ageMs };
        }),
      provenance: async (id) => {
        const run = this.known.get(id)?.run ?? (await this.describe(id, (await this.parts()).get(id) ?? []));
        return run && allows(run) ? run.provenance : undefined;
      },
      stretches: (id, after) => this.stretches(id, after),
      damaged: (id) => this.warn(`Part of the kept run ${id} was altered, and is left out.`),
    };
  }

  /** Also those that cannot be read. Gives their number. */
  async deleteAll(): Promise<number> {
    const all = await this.parts();
    for (const { path } of [...all.values()].flat()) await rm(path, { force: true });
    return all.size;
  }

  private async *stretches(id: string, after: number): AsyncGenerator<Stretch> {
    const parts = (await this.parts()).get(id) ?? [];
    const start = Math.max(
      0,
      parts.findLastIndex(({ first }) => first <= after),
    );
    for (const part of parts.slice(start)) {
      yield* (await this.read(part))?.stretches.filter((stretch) => isDueAfter(after, stretch)) ?? [];
    }
  }

  /** Reads only the edges of the newest file, unless the run has no end or is damaged. */
  private async describe(id: string, parts: Part[]): Promise<KeptRun | undefined> {
    const newest = await stat(parts.at(-1)?.path ?? '').catch(() => undefined);
    if (!newest) return undefined;
    const state = `${parts.length} ${newest.size} ${newest.mtimeMs}`;
    const known = this.known.get(id);
    if (known?.state === state) return known.run;
    let header: RunHeader | undefined;
    let end: Stretch | undefined;
    let run: KeptRun | undefined;
    for (const part of parts.toReversed()) {
      const file = (await readEnded(part.path).catch(() => undefined)) ?? (await this.read(part));
      header ??= file?.header;
      end ??= file?.stretches.at(-1);
      if (header && end) break;
    }
    try {
      const first = parts[0]?.first ?? 1;
      if (header && end) {
        const source = describedIn(header.provenance);
        if (source.id !== id) throw new ProtocolError('it describes another run');
        run = { ...header, source, first, last: end.last, exit: end.exit, modified: newest.mtimeMs };
      }
    } catch (error) {
      this.warn(`The kept run ${id} is left out: ${messageOf(error)}.`);
    }
    this.known.set(id, { state, run });
    return run;
  }

  private async read({ path }: Part): Promise<RunFile | undefined> {
    try {
      const { size, mtimeMs } = await stat(path);
      const state = `${path} ${size} ${mtimeMs}`;
      if (this.latest?.state === state) return this.latest.file;
      const file = decodeRunFile(await readFile(path));
      if (file.damaged) this.warn(`Part of ${path} is damaged, and is left out.`);
      this.latest = { state, file };
      return file;
    } catch (error) {
      if (!isMissing(error)) this.warn(`Cannot read ${path}: ${messageOf(error)}.`);
      return undefined;
    }
  }

  /** Each run's files, in order. */
  private async parts(): Promise<Map<string, Part[]>> {
    const names = await readdir(this.folder).catch((error: unknown) => {
      if (!isMissing(error)) this.warn(`Cannot read the kept runs: ${messageOf(error)}.`);
      return [];
    });
    const bySource = new Map<string, Part[]>();
    for (const name of names) {
      const { sourceId, first = 0 } = parseRunFileName(name) ?? {};
      if (sourceId)
        bySource.set(sourceId, [...(bySource.get(sourceId) ?? []), { path: join(this.folder, name), first }]);
    }
    for (const parts of bySource.values()) parts.sort((a, b) => a.first - b.first);
    return bySource;
  }

  private warn(message: string): void {
    if (!this.warned.has(message)) this.onWarning(message);
    this.warned.add(message);
  }
}

async function readEnded(path: string): Promise<RunFile | undefined> {
  const handle = await open(path);
  try {
    const { size } = await handle.stat();
    const length = Math.min(size, EDGE_BYTES);
    const edge = async (position: number): Promise<Buffer> =>
      (await handle.read(Buffer.alloc(length), 0, length, position)).buffer;
    return decodeEndedRun(...(await Promise.all([edge(0), edge(size - length)])));
  } finally {
    await handle.close();
  }
}

function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
}
