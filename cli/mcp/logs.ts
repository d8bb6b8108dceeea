// What an agent's tools read: the entries of the targets as they arrive, and what is known to be missing.

import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../protocol/errors.ts';
import { type GatherOptions, gather } from '../query/gather.ts';
import { Gathered } from '../query/gathered.ts';
import { Directory } from './directory.ts';
import type { Result } from './result.ts';
import { count } from './result.ts';

const MAX_ENTRIES = 1_000_000;
const COMMIT_MS = 1000;
/** A call waits this long for the first reading, and then answers with what there is. */
const LOADING_MS = 15_000;
const NOTES_SHOWN = 3;

export class Logs {
  readonly gathered = new Gathered();
  /** The newest row as of the last call. Later ones are news to the agent. */
  seen = -1;
  private readonly notes = new Set<string>();
  private readonly origin: { refresh?(): Promise<void>; close(): Promise<void> };
  private readonly loaded: Promise<void>;
  private loading = true;

  /** Without a target, this directory's runs. */
  constructor(targets: string[], options: Omit<GatherOptions, 'warn'>) {
    const note = (message: string): void => void this.notes.add(message);
    const origin =
      targets.length > 0
        ? gather(targets, this.gathered, { ...options, warn: note })
        : new Directory(this.gathered, MAX_ENTRIES, note, options.introduction);
    this.origin = origin;
    this.loaded = (origin instanceof Directory ? origin.refresh() : origin.caughtUp)
      .catch((error: unknown) => note(messageOf(error)))
      .then(() => {
        this.loading = false;
        this.commit();
        this.seen = this.newest;
      });
    setInterval(() => this.commit(), COMMIT_MS).unref();
  }

  get newest(): number {
    return this.gathered.store.list.all.reduce((newest, row) => Math.max(newest, row), -1);
  }

  /** Brings the store's list up to date. */
  async refresh(): Promise<void> {
    if (this.loading) await Promise.race([this.loaded, sleep(LOADING_MS, undefined, { ref: false })]);
    if (!this.loading) await this.origin.refresh?.();
    this.commit();
  }

  /** Ends a result with where entries are missing. */
  sayMissing(result: Result): Result {
    const { store } = this.gathered;
    if (this.loading) result.say('Still loading: this is of the entries so far.');
    if (store.dropped > 0)
      result.say(`Missing: the oldest ${count(store.dropped)} entries were dropped, to save memory.`);
    // Others were true only at the start, unless nothing has come since.
    const notes = [...this.notes].filter(
      (note) => store.list.length === 0 || !/still running|^Nobody has|signal server|has no end/.test(note),
    );
    const shown = notes.slice(-NOTES_SHOWN);
    if (shown.length > 0)
      result.note({
        missing: shown,
        ...(notes.length > shown.length && { earlierNotes: notes.length - shown.length }),
      });
    return result;
  }

  close(): Promise<void> {
    return this.origin.close();
  }

  private commit(): void {
    this.gathered.store.commit(MAX_ENTRIES);
  }
}
