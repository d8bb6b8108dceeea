// Keeps a tunnel to a server of its own open, and says where it leads once that server has answered through it.

import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../protocol/errors.ts';
import { parseServerAddress, type ServerAddress } from '../../protocol/session/url.ts';
import type { SignalServer } from '../../signal/server.ts';
import { PageLoads } from '../append/page-loads.ts';
import { listenError } from '../shared/listen-errors.ts';
import { say, warn } from '../shared/say.ts';
import type { TunnelPlan } from './tunnel-options.ts';
import { TunnelOutput } from './tunnel-output.ts';
import { TunnelProcess } from './tunnel-process.ts';
import { LOOPBACK, probe, startTunnelServer } from './tunnel-server.ts';

const PATIENCE_MS = 30_000;
const PROBE_MS = 250;
const SLOW_PROBE_MS = 3000;
const FIRST_RESTART_MS = 1000;
const LAST_RESTART_MS = 60_000;

/** Called with each new address for the link. One that is not `tunnelled` works on this machine only. */
export type OnAddress = (address: ServerAddress, tunnelled: boolean) => void;

export class Tunnel {
  readonly hosting = true;
  private readonly pageLoads = new PageLoads();
  private running: TunnelProcess | undefined;
  private closed = false;
  /** The last that has worked. */
  private origin: string | undefined;
  /** Whether the user has been told why it does not work just now. */
  private explained = false;

  private constructor(
    private readonly plan: TunnelPlan,
    private readonly server: SignalServer,
    private readonly onAddress: OnAddress,
  ) {
    this.pageLoads.watch(server.http);
    server.http.on('error', (error) => warn(`The tunnel's server has trouble: ${messageOf(error)}`));
    void this.keepOpen();
  }

  /** Resolves when our server listens, which is long before the tunnel works. */
  static async open(plan: TunnelPlan, token: string, onAddress: OnAddress): Promise<Tunnel> {
    const { port = 0 } = plan;
    const server = await startTunnelServer(token, port).catch((error: unknown) => {
      throw listenError(error, LOOPBACK, port);
    });
    say('Opening a tunnel. The link follows when it works.');
    return new Tunnel(plan, server, onAddress);
  }

  /** Where this machine reaches the server. */
  get address(): ServerAddress {
    return { host: `${LOOPBACK}:${this.server.port}`, tls: false };
  }

  pagesLoaded(): Promise<void> {
    return this.pageLoads.finished();
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.server.close();
    await this.running?.stop();
  }

  private async keepOpen(): Promise<void> {
    for (let pause = FIRST_RESTART_MS; !this.closed; pause = Math.min(2 * pause, LAST_RESTART_MS)) {
      if (await this.runOnce()) pause = FIRST_RESTART_MS;
      await sleep(pause);
    }
  }

  /** Resolves when the command has ended, to whether the tunnel worked meanwhile. */
  private async runOnce(): Promise<boolean> {
    const { command, origin: given } = this.plan;
    const output = new TunnelOutput(this.server.port);
    const running = new TunnelProcess(command, this.server.port, (line) => output.take(line, Date.now()));
    this.running = running;
    let state = 'opening' as 'opening' | 'open' | 'ended';
    let worked = false;
    const ended = running.ended.finally(() => {
      worked = state === 'open';
      state = 'ended';
    });
    let fault = given ? `${given} does not answer` : 'it has printed no address, which --tunnel-url can give';
    const probing = new Set<string>();
    const tryAddress = async (origin: string): Promise<void> => {
      probing.add(origin);
      const found = await probe(origin);
      probing.delete(origin);
      if (found) fault = found;
      else if (state === 'opening') {
        state = 'open';
        this.announce(origin);
      }
    };
    const lastWords = (): string => (output.complaint ? ` It said: "${output.complaint}"` : '');

    for (const deadline = Date.now() + PATIENCE_MS; state === 'opening' && !this.closed; ) {
      for (const origin of given ? [given] : output.addresses(Date.now()))
        if (!probing.has(origin)) void tryAddress(origin);
      const late = Date.now() > deadline;
      if (late)
        this.explain(`The tunnel does not work after ${PATIENCE_MS / 1000} s: ${fault}.${lastWords()}`);
      await Promise.race([ended, sleep(late ? SLOW_PROBE_MS : PROBE_MS)]);
    }
    const ending = `The tunnel ${await ended}, and will be started again.${lastWords()}`;
    if (!worked) this.explain(ending);
    else if (!this.closed) warn(ending);
    return worked;
  }

  private announce(origin: string): void {
    if (this.closed) return;
    if (this.origin && origin !== this.origin)
      warn("The tunnel's address has changed, so the earlier link no longer works.");
    if (origin === this.origin && !this.explained) say('The tunnel is back, at the same link.');
    else this.onAddress(parseServerAddress(origin), true);
    this.origin = origin;
    this.explained = false;
  }

  private explain(problem: string): void {
    if (this.explained || this.closed) return;
    this.explained = true;
    warn(problem);
    if (this.plan.command?.includes('{port}') === false && !this.plan.port)
      warn('--tunnel-command has no {port}, so it cannot know where to lead.');
    this.onAddress(this.address, false);
  }
}
