// The default mode's server: uses the one on this machine, starts one where there is none, and takes over when it goes.
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../protocol/errors.ts';
import { httpOrigin, type ServerAddress } from '../protocol/url.ts';
import { type SignalServer, startServer } from '../signal/server.ts';
import { warn } from './say.ts';

const PORTS_TO_TRY = 10;
const PROBE_TIMEOUT_MS = 3000;
// A page that has just opened goes on fetching scripts for a moment.
const PAGE_QUIET_MS = 1500;
const PAGE_LOAD_MS = 20_000;

export class EmbeddedServer {
  private server: SignalServer | undefined;
  private port: number;
  private claiming: Promise<boolean> | undefined;
  private closed = false;
  private downloads = 0;
  private downloadedAt = 0;
  private readonly lanAddress: string | undefined;

  constructor(
    preferred: ServerAddress,
    private readonly reach: 'loopback' | 'lan',
  ) {
    this.port = Number(new URL(httpOrigin(preferred)).port || 80);
    const addresses = reach === 'lan' ? Object.values(networkInterfaces()).flat() : [];
    this.lanAddress = addresses.find((one) => one?.family === 'IPv4' && !one.internal)?.address;
    if (reach === 'lan' && !this.lanAddress)
      warn('This machine has no network address, so the link works here only.');
  }

  get hosting(): boolean {
    return this.server !== undefined;
  }

  /** Where this machine reaches the server. */
  get address(): ServerAddress {
    return { host: `127.0.0.1:${this.port}`, tls: false };
  }

  /** Where the link leads. */
  get sharedAddress(): ServerAddress {
    return { host: `${this.lanAddress ?? '127.0.0.1'}:${this.port}`, tls: false };
  }

  /** Settles on a port. Two terminals that find the first one taken settle on the same later one. */
  async start(): Promise<void> {
    const preferred = this.port;
    for (; this.port < preferred + PORTS_TO_TRY; this.port++) {
      // The second claim is for a server that went away while it was being asked.
      if (!((await this.claim()) || (await this.isPeertail()) || (await this.claim()))) continue;
      const why =
        this.reach === 'lan' ? 'is in use, and not by a shared peertail' : 'is in use by another program';
      if (this.port !== preferred)
        warn(`Port ${preferred} ${why}, so the link uses ${this.port}. PEERTAIL_PORT chooses another.`);
      return;
    }
    this.port = preferred;
    warn(`Cannot listen on port ${preferred} or the next ones: free one, or set PEERTAIL_PORT.`);
  }

  /** Listens if the port is free. Resolves to whether this process hosts the server. */
  claim(): Promise<boolean> {
    this.claiming ??= this.listen().finally(() => {
      this.claiming = undefined;
    });
    return this.claiming;
  }

  /** Lets a page that is still loading finish, or it would be left without its database. */
  async pagesLoaded(): Promise<void> {
    const deadline = Date.now() + PAGE_LOAD_MS;
    while (Date.now() < deadline && (this.downloads > 0 || Date.now() - this.downloadedAt < PAGE_QUIET_MS))
      await sleep(50);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.claiming;
    await this.server?.close();
  }

  private async listen(): Promise<boolean> {
    if (this.server || this.closed) return this.hosting;
    const host = this.reach === 'lan' ? '0.0.0.0' : '127.0.0.1';
    this.server = await startServer({ host, port: this.port }).catch(() => undefined);
    this.server?.http.on('error', (error) => warn(`The dashboard's server has trouble: ${messageOf(error)}`));
    this.server?.http.on('request', (request, response) => {
      if (!request.url?.startsWith('/assets/')) return;
      this.downloads++;
      response.on('close', () => {
        this.downloads--;
        this.downloadedAt = Date.now();
      });
    });
    return this.hosting;
  }

  private async isPeertail(): Promise<boolean> {
    try {
      const response = await fetch(`${httpOrigin(this.sharedAddress)}/healthz`, {
        signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
        redirect: 'error',
      });
      return ((await response.json()) as { service?: unknown }).service === 'peertail';
    } catch {
      return false;
    }
  }
}
