// The programs that `pause()` holds. Each polls its lock once a second until it is released.
import { setTimeout as sleep } from 'node:timers/promises';
import type { PauseOutcome } from '../../../protocol/stream/ray.ts';

// node-ray's first poll can overtake the request that makes the lock.
const UNKNOWN_LOCK_MS = 500;
const RECHECK_MS = 10;
const NEXT_POLL_MS = 1500;
const ABANDONED_MS = 10_000;
const MAX_LOCKS = 1000;

export interface Pause {
  lock: string;
  /** The file and line, where the client tells them. */
  place?: string;
  onEnd(outcome: PauseOutcome): void;
}

/** What Ray clients expect for a poll. */
export interface LockState {
  active: boolean;
  stop_execution: boolean;
}

interface Lock {
  /** PHP names a lock after the current second, so several programs can share one. Empty once released. */
  pauses: Pause[];
  stopped: boolean;
  /** Whether a poll has learnt of the release. */
  told: boolean;
  /** Runs out when the polls stop. */
  silence: NodeJS.Timeout;
}

export class Pauses {
  onChange: () => void = () => {};
  private readonly locks = new Map<string, Lock>();

  constructor(private readonly abandonedMs = ABANDONED_MS) {}

  /** Oldest first. */
  get held(): Pause[] {
    return [...this.locks.values()].flatMap(({ pauses }) => pauses);
  }

  hold(pause: Pause): void {
    const earlier = this.locks.get(pause.lock);
    clearTimeout(earlier?.silence);
    const silence = setTimeout(() => this.forget(pause.lock), this.abandonedMs).unref();
    this.locks.set(pause.lock, {
      pauses: [...(earlier?.pauses ?? []), pause],
      stopped: false,
      told: false,
      silence,
    });
    if (this.locks.size > MAX_LOCKS) this.forget(this.locks.keys().next().value as string);
    this.onChange();
  }

  /** Does nothing for a lock that is not held. */
  release(name: string, outcome: PauseOutcome): void {
    const lock = this.locks.get(name);
    if (!lock?.pauses.length) return;
    lock.stopped = outcome === 'stopped';
    for (const pause of lock.pauses.splice(0)) pause.onEnd(outcome);
    this.onChange();
  }

  async poll(name: string): Promise<LockState> {
    await waitUntil(() => this.locks.has(name), UNKNOWN_LOCK_MS);
    const lock = this.locks.get(name);
    if (!lock) return { active: false, stop_execution: false };
    lock.silence.refresh();
    lock.told = lock.pauses.length === 0;
    return { active: !lock.told, stop_execution: lock.stopped };
  }

  /** Lets every program go, and waits for it to learn so: node-ray hangs for ever if a poll fails. */
  async releaseAll(): Promise<void> {
    for (const name of this.locks.keys()) this.release(name, 'unattended');
    await waitUntil(() => [...this.locks.values()].every(({ told }) => told), NEXT_POLL_MS);
  }

  private forget(name: string): void {
    this.release(name, 'abandoned');
    clearTimeout(this.locks.get(name)?.silence);
    this.locks.delete(name);
  }
}

async function waitUntil(condition: () => boolean, limitMs: number): Promise<void> {
  for (const deadline = Date.now() + limitMs; !condition() && Date.now() < deadline; )
    await sleep(RECHECK_MS);
}
