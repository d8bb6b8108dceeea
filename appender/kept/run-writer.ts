// Appends a source's stretches to its files. A full or slow disk costs a warning and those stretches, no more.

import { mkdir, open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../protocol/errors.ts';
import type { Holdings } from '../../protocol/history/holdings.ts';
import { nextStretch } from '../../protocol/history/holdings.ts';
import { fingerprint } from '../../protocol/session/keys.ts';
import type { Stretch } from '../../protocol/stream/record.ts';
import type { Keeper } from '../publish/batch-sink.ts';
import type { KeptRuns } from './kept-runs.ts';
import { enforceLimits, KEPT_LIMITS } from './limits.ts';
import type { RunHeader } from './run-file.ts';
import { encodeRunHeader, encodeStretch, runFileName } from './run-file.ts';

/** The limits delete whole files, so this is how finely a long run loses its start. */
const FILE_BYTES = 4 * 1024 * 1024;
const FILE_MS = 6 * 3_600_000;
const MAX_WAITING_BYTES = 32 * 1024 * 1024;
const PATIENCE_MS = 3000;

export class RunWriter implements Keeper {
  private readonly sourceId: string;
  private readonly own: Holdings;
  private file: { path: string; bytes: number; since: number } | undefined;
  private writing = Promise.resolve();
  private waitingBytes = 0;
  private whole = true;

  constructor(
    private readonly runs: KeptRuns,
    private readonly header: RunHeader,
    private readonly warn: (message: string) => void,
  ) {
    this.sourceId = fingerprint(header.provenance.identity);
    this.own = { ...runs.holdings(() => true), provenance: async () => header.provenance };
  }

  write(stretch: Stretch): void {
    const bytes = encodeStretch(stretch);
    if (this.waitingBytes > MAX_WAITING_BYTES) {
      this.fail('the disk is too slow');
      return;
    }
    this.waitingBytes += bytes.length;
    this.writing = this.writing.then(async () => {
      await this.append(stretch, bytes).catch((error: unknown) => this.fail(messageOf(error)));
      this.waitingBytes -= bytes.length;
    });
  }

  async read(after: number): Promise<Stretch | undefined> {
    const reading = this.writing.then(() => nextStretch(this.header.token, this.own, this.sourceId, after));
    return (await withinPatience(reading))?.stretch;
  }

  async close(): Promise<boolean> {
    if (!(await withinPatience(this.writing.then(() => true)))) this.fail('the disk is too slow');
    return this.whole;
  }

  /** Opens the file each time, since the limits or the user may have deleted it meanwhile. */
  private async append({ first, exit }: Stretch, bytes: Buffer): Promise<void> {
    const { folder } = this.runs;
    let { file } = this;
    const isNew = !file || (!exit && (file.bytes >= FILE_BYTES || Date.now() - file.since > FILE_MS));
    if (!file || isNew)
      file = { path: join(folder, runFileName(this.sourceId, first)), bytes: 0, since: Date.now() };
    this.file = file;
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const handle = await open(file.path, 'a', 0o600);
    try {
      const header = encodeRunHeader(this.header);
      const { size } = await handle.stat();
      if (size < header.length) await handle.truncate();
      await handle.appendFile(size < header.length ? Buffer.concat([header, bytes]) : bytes);
      file.bytes += bytes.length;
    } finally {
      await handle.close();
    }
    if (isNew)
      await enforceLimits(dirname(folder), { ...KEPT_LIMITS, bytes: KEPT_LIMITS.bytes - FILE_BYTES });
  }

  private fail(cause: string): void {
    if (this.whole)
      this.warn(`Cannot keep all of this run (${cause}). Streaming goes on; --no-keep turns keeping off.`);
    this.whole = false;
  }
}

function withinPatience<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([work, sleep(PATIENCE_MS, undefined, { ref: false })]);
}
