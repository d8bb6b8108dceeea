// The default mode's server: uses the one on this machine, starts one where there is none, and takes over when it goes.
import { messageOf } from '../../protocol/errors.ts';
import { httpOrigin, type ServerAddress } from '../../protocol/session/url.ts';
import { type SignalServer, startServer } from '../../signal/server.ts';
import { answers, requireFree } from '../shared/listen-errors.ts';
import { warn } from '../shared/say.ts';
import { lanAddresses } from './lan-addresses.ts';
import { LanForwarder } from './lan-forwarder.ts';
import { PageLoads } from './page-loads.ts';
import { heldByAnotherUser } from './port-owner.ts';

const LOOPBACK = '127.0.0.1';
const PORTS_TO_TRY = 10;
const PROBE_TIMEOUT_MS = 3000;
// Nothing tells a sharing process that another has stopped forwarding, so it looks.
const SHARE_CHECK_MS = 2000;

export class EmbeddedServer {
  private server: SignalServer | undefined;
  private readonly forwarder = new LanForwarder();
  private port: number;
  private claiming: Promise<boolean> | undefined;
  private shareChecks: NodeJS.Timeout | undefined;
  private closed = false;
  private readonly pageLoads = new PageLoads();
  private lan: string[] = [];
  private readonly warnings = new Set<string>();

  constructor(
    preferred: ServerAddress,
    private readonly reach: 'loopback' | 'lan',
  ) {
    this.port = Number(new URL(httpOrigin(preferred)).port || 80);
  }

  /** Whether the link needs this process. */
  get hosting(): boolean {
    return this.server !== undefined || this.forwarder.active;
  }

  /** Where this machine reaches the server. */
  get address(): ServerAddress {
    return this.at(LOOPBACK);
  }

  /** Where the link leads. */
  get sharedAddress(): ServerAddress {
    return this.at(this.lan[0] ?? LOOPBACK);
  }

  /** Where the machine's other networks reach a shared server. */
  get otherAddresses(): ServerAddress[] {
    return this.lan.slice(1).map((address) => this.at(address));
  }

  /** Settles on a port. Two terminals that find the first one taken settle on the same later one. */
  async start(): Promise<void> {
    if (this.reach === 'lan') {
      this.lan = await lanAddresses();
      if (this.lan.length === 0) warn('This machine has no network address, so the link works here only.');
    }
    const preferred = this.port;
    for (; this.port < preferred + PORTS_TO_TRY; this.port++) {
      // The second try is for a server that went away while it was being asked.
      if (!((await this.host()) || (await health(this.sharedAddress)) || (await this.host()))) continue;
      const why =
        this.reach === 'lan' ? 'is in use, and not by a shared peertail' : 'is in use by another program';
      if (this.port !== preferred)
        warn(`Port ${preferred} ${why}, so the link uses ${this.port}. PEERTAIL_PORT chooses another.`);
      await this.warnOfStranger();
      if (this.lan.length > 0)
        this.shareChecks = setInterval(() => void this.claim(), SHARE_CHECK_MS).unref();
      return;
    }
    this.port = preferred;
    warn(`Cannot listen on port ${preferred} or the next ones: free one, or set PEERTAIL_PORT.`);
  }

  /** Takes over if the server has gone, and warns where the link has fallen into other hands. */
  async claim(): Promise<void> {
    if ((await this.host()) || this.closed) return;
    await this.warnOfStranger();
    if (
      this.lan[0] &&
      !(await answers(this.lan[0], this.port)) &&
      (await health(this.address))?.embedded === false
    )
      this.warnOnce(
        `A server that is not shared has taken port ${this.port}, so the link works only once it stops.`,
      );
  }

  pagesLoaded(): Promise<void> {
    return this.pageLoads.finished(() => this.forwarder.downloadedAt);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.shareChecks);
    await this.claiming;
    this.forwarder.close();
    await this.server?.close();
  }

  private at(address: string): ServerAddress {
    return { host: `${address}:${this.port}`, tls: false };
  }

  /** Resolves to `hosting`. */
  private host(): Promise<boolean> {
    this.claiming ??= this.listenOrForward().finally(() => {
      this.claiming = undefined;
    });
    return this.claiming;
  }

  private async listenOrForward(): Promise<boolean> {
    if (this.server || this.closed) return this.hosting;
    if (this.forwarder.active && !(await this.mayForward())) this.forwarder.close();
    if (!this.forwarder.active) await this.listen();
    if (this.server) return true;
    for (const address of this.lan) {
      if (this.forwarder.has(address) || (await answers(address, this.port))) continue;
      if (await this.mayForward()) await this.forwarder.open(address, this.port);
    }
    return this.hosting;
  }

  /** `peertail serve` and `open` may offer more on 127.0.0.1 than a network should have. */
  private async mayForward(): Promise<boolean> {
    return (await health(this.address))?.embedded === true && !(await heldByAnotherUser(this.port));
  }

  private async listen(): Promise<void> {
    const host = this.reach === 'lan' ? '0.0.0.0' : LOOPBACK;
    this.server = await requireFree(host, this.port)
      .then(() => startServer({ host, port: this.port, embedded: true }))
      .catch(() => undefined);
    this.server?.http.on('error', (error) => warn(`The dashboard's server has trouble: ${messageOf(error)}`));
    if (this.server) this.pageLoads.watch(this.server.http);
  }

  private async warnOfStranger(): Promise<void> {
    if (this.server || !(await answers(LOOPBACK, this.port)) || !(await heldByAnotherUser(this.port))) return;
    this.warnOnce(
      `Another user holds port ${this.port}, and so serves the page and could take the link's key. PEERTAIL_PORT chooses a port of your own.`,
    );
  }

  private warnOnce(message: string): void {
    if (!this.warnings.has(message)) warn(message);
    this.warnings.add(message);
  }
}

/** Undefined where no peertail answers. */
async function health(address: ServerAddress): Promise<{ embedded: boolean } | undefined> {
  try {
    const response = await fetch(`${httpOrigin(address)}/healthz`, {
      signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
      redirect: 'error',
    });
    const { service, embedded } = (await response.json()) as Record<string, unknown>;
    return service === 'peertail' ? { embedded: embedded === true } : undefined;
  } catch {
    return undefined;
  }
}
