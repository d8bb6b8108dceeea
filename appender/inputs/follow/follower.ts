// Follows a file by its name: through rotation, deletion and its first appearance.

import { type BigIntStats, type FSWatcher, watch } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { messageOf } from '../../../protocol/errors.ts';
import { isGzip, readGzip } from './gzip.ts';
import type { FollowOptions } from './options.ts';
import { Tail } from './tail.ts';

/** For links and network file systems, which announce no changes. */
const POLL_MS = 200;
/** A program may go on writing to its rotated file until it is told to reopen. */
const ROTATED_QUIET_MS = 60_000;
/** An unfinished line is only half written, unless the file was found so and stays so. */
const UNFINISHED_QUIET_MS = 1000;

export class Follower {
  /** Whether a compressed file could not be read to its end. */
  damaged = false;
  private current: { tail: Tail; identity: string } | undefined;
  private rotated: Tail[] = [];
  /** Where the file ended when it was first read whole. */
  private foundEnd: number | undefined;
  private compressed = false;
  private problem = '';
  private changed = false;
  private wake = (): void => {};

  constructor(
    private readonly path: string,
    private readonly options: FollowOptions,
  ) {}

  /** Call first. What is written after this is not missed. */
  async open(): Promise<void> {
    await this.attempt(async () => {
      await this.reopen();
      if (!this.current) return;
      this.compressed = await isGzip(this.current.tail.file);
      if (!this.compressed && !this.options.fromStart) await this.current.tail.skipExisting();
    });
  }

  async readExisting(): Promise<void> {
    const { stop, fromStart } = this.options;
    const tail = this.current?.tail;
    if (!tail) return;
    if (!this.compressed) {
      await this.attempt(() => tail.catchUp(stop));
      if (fromStart) this.foundEnd = tail.position;
      return;
    }
    await readGzip(tail.file, this.path, this.options).catch((error) => {
      this.damaged = true;
      this.report(`${this.path} is damaged or incomplete (${messageOf(error)}); the rest of it was not read`);
    });
  }

  /** Resolves once stopped, or at once for a compressed file. */
  async follow(): Promise<void> {
    if (this.compressed) return;
    const watcher = this.watch();
    while (!this.options.stop.aborted) {
      await this.attempt(() => this.look(this.options.stop));
      await this.nextChange();
    }
    watcher?.close();
    // What was written just before the stop still counts, but a long backlog does not hold it up.
    await this.attempt(() => this.look(AbortSignal.timeout(POLL_MS)));
    for (const tail of [...this.rotated, this.current?.tail]) await tail?.close();
  }

  private async look(stop: AbortSignal): Promise<void> {
    try {
      await this.reopen();
    } finally {
      // Oldest first, and also while the name leads nowhere.
      for (const tail of [...this.rotated, this.current?.tail]) await tail?.catchUp(stop);
    }
    const now = Date.now();
    for (const tail of this.rotated.filter(({ activeAt }) => now - activeAt > ROTATED_QUIET_MS)) {
      this.rotated = this.rotated.filter((other) => other !== tail);
      await tail.close();
    }
    const tail = this.current?.tail;
    if (tail && tail.position === this.foundEnd && now - tail.activeAt > UNFINISHED_QUIET_MS) tail.endLine();
  }

  private async reopen(): Promise<void> {
    const stats = await stat(this.path, { bigint: true }).catch((error) => {
      // Between two files, as in the middle of a rotation.
      if (this.current && error.code === 'ENOENT') return undefined;
      throw error;
    });
    if (!stats || identityOf(stats) === this.current?.identity) return;
    if (!stats.isFile()) throw new Error('it is not a regular file');
    const file = await open(this.path);
    const identity = identityOf(await file.stat({ bigint: true }));
    if (this.current) {
      const { tail } = this.current;
      await tail.catchUp(this.options.stop);
      tail.endLine();
      tail.activeAt = Date.now();
      this.rotated.push(tail);
      this.foundEnd = undefined;
    }
    this.current = { tail: new Tail(file, this.path, this.options), identity };
    this.problem = '';
  }

  private async attempt(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (missing && this.current) return;
      this.report(
        missing
          ? `${this.path} does not exist yet; waiting for it`
          : `Cannot read ${this.path} (${messageOf(error)}); will keep trying`,
        missing,
      );
    }
  }

  private report(problem: string, onlyLocal = false): void {
    if (problem === this.problem) return;
    this.problem = problem;
    this.options.onProblem(`${problem}.`);
    if (!onlyLocal) this.options.sink.append({ stream: this.path, kind: 'notice', text: problem });
  }

  private watch(): FSWatcher | undefined {
    const onChange = (_event: string, name: string | null): void => {
      if (name !== null && name !== basename(this.path)) return;
      this.changed = true;
      this.wake();
    };
    try {
      return watch(dirname(this.path), onChange).on('error', () => {});
    } catch {
      return undefined;
    }
  }

  private async nextChange(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    if (!this.changed) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, POLL_MS);
      });
    }
    clearTimeout(timer);
    this.changed = false;
  }
}

function identityOf({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
}
