// Serves a session's kept runs, beside whatever else the process does.
import { setTimeout as sleep } from 'node:timers/promises';
import { Holder } from '../../protocol/history/holder.ts';
import type { PeerOptions } from '../../protocol/peer/signaling.ts';
import type { SignalState } from '../../protocol/peer/state.ts';
import type { KeptRun, KeptRuns } from './kept-runs.ts';

const LOOK_MS = 2000;
const JOINING_MS = 3000;

export interface KeptHolderOptions extends PeerOptions {
  /** Whether the session's server is one that this machine started for itself, and so may be local. */
  ownServer: boolean;
  /** The run that this process is itself the source of. */
  except?: string;
  onSignal?(signal: SignalState): void;
}

export class KeptHolder {
  private holder: Holder | undefined;
  private joinedAt = 0;
  private looking: Promise<void> | undefined;
  private readonly timer = setInterval(() => this.look(), LOOK_MS);
  private closed = false;

  /** Joins only once there is a run to serve, so that a first run costs nothing. */
  constructor(
    private readonly runs: KeptRuns,
    private readonly options: KeptHolderOptions,
  ) {
    this.look();
  }

  /** Resolves when no reader is still taking. */
  async idle(): Promise<void> {
    await Promise.race([this.looking, sleep(JOINING_MS, undefined, { ref: false })]);
    const isJoining = (): boolean =>
      this.holder?.signaling.state.state === 'connecting' && Date.now() - this.joinedAt < JOINING_MS;
    while (!this.closed && (isJoining() || this.holder?.busy)) await sleep(20);
  }

  /** The session's runs that may not be served just now. */
  async withheld(): Promise<KeptRun[]> {
    return (await this.runs.list()).filter((run) => this.isOurs(run) && !run.source.shared && !this.isLocal);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.timer);
    await this.holder?.close();
  }

  private look(): void {
    const isServable = (run: KeptRun): boolean =>
      this.isOurs(run) && (run.source.shared === true || this.options.ownServer);
    this.looking ??= this.runs.has(isServable).then((found) => {
      this.looking = undefined;
      if (this.closed || !found) return;
      clearInterval(this.timer);
      this.join();
    });
  }

  private join(): void {
    let wasShared = false;
    /** Sharing today's run must never give away last week's. Asked each time, since another server may take over. */
    const mayServe = (run: KeptRun): boolean =>
      this.isOurs(run) && (run.source.shared === true || (this.isLocal && !wasShared));
    const holder: Holder = new Holder(this.options, this.runs.holdings(mayServe), () => {
      if (this.closed || holder !== this.holder) return;
      const { state, welcome } = holder.signaling;
      wasShared ||= welcome !== undefined && !this.isLocal;
      // Direct links outlive the shared server that introduced them, so a local one starts without them.
      if (wasShared && this.isLocal) {
        this.join();
        void holder.close();
      } else this.options.onSignal?.(state);
    });
    this.holder = holder;
    this.joinedAt = Date.now();
  }

  private isOurs(run: KeptRun): boolean {
    return run.token === this.options.ticket.token && run.source.id !== this.options.except;
  }

  private get isLocal(): boolean {
    return this.options.ownServer && this.holder?.signaling.welcome?.local === true;
  }
}
