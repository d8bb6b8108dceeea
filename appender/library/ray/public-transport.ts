// Posts envelopes to a server's public stream, in batches that keep within its limits.
import { messageOf } from '../../../protocol/errors.ts';
import { httpOrigin, parseServerAddress } from '../../../protocol/session/url.ts';
import type { RayEnvelope } from '../../../protocol/stream/ray.ts';
import { redactor } from '../../redact/redact.ts';
import { envelopeJson } from './payloads.ts';
import { type Answer, postBlocking, request } from './request.ts';
import type { Transport } from './transport.ts';

const MAX_BODY_BYTES = 65_000;
const WINDOW_MS = 30_000;
const WINDOW_REQUESTS = 20;
// The first requests of a window leave at once and the others apart, which leaves a few for the exit.
const BURST_REQUESTS = 8;
const PACE_MS = 3000;
const GATHER_MS = 20;
/** The program is not kept alive for a longer wait. */
const LINGER_MS = 2000;
const MAX_RETRY_AFTER_S = 3600;
const MAX_QUEUED_BYTES = 4 * 1024 * 1024;

export interface PublicOptions {
  /** The server, as in https://HOST. Default: PEERTAIL_SIGNAL. */
  url?: string;
  /** Whether to mask well-known credentials. Default: true. */
  redact?: boolean;
}

export class PublicTransport implements Transport {
  readonly isPublic = true;
  private readonly url: string | undefined;
  private readonly redact: ((text: string) => string) | undefined;
  private readonly warned = new Set<string>();
  /** Each is the envelopes of one request. */
  private readonly batches: { envelopes: string[]; bytes: number }[] = [];
  private sentAt: number[] = [];
  private heldUntil = 0;
  private lost = 0;
  private timer: NodeJS.Timeout | undefined;
  private posting: Promise<void> | undefined;
  /** A batch that is being posted, until it has left. */
  private unwritten: string[] | undefined;
  private firstRefusal = true;

  constructor({ url, redact }: PublicOptions) {
    this.redact = redact ? redactor([]) : undefined;
    try {
      if (!url) throw new Error('Give a server, by our({ url }) or PEERTAIL_SIGNAL.');
      this.url = `${httpOrigin(parseServerAddress(url.replace(/\/api\/?$/, '')))}/api`;
      process.on('exit', () => this.leave());
    } catch (error) {
      this.warnOnce('server', `our() sends nothing. ${messageOf(error)}`);
    }
  }

  get open(): boolean {
    return this.url !== undefined;
  }

  send(envelope: RayEnvelope): void {
    this.warnOnce('public', `our() posts to ${this.url}: what it sends, and your IP address, become public.`);
    const masked = this.redact ? JSON.parse(this.redact(JSON.stringify(envelope))) : envelope;
    const json = envelopeJson(masked, MAX_BODY_BYTES - '[]'.length);
    const bytes = Buffer.byteLength(json) + ','.length;
    const last = this.batches.at(-1);
    if (last && last.bytes + bytes < MAX_BODY_BYTES) {
      last.envelopes.push(json);
      last.bytes += bytes;
    } else if (this.batches.length * MAX_BODY_BYTES < MAX_QUEUED_BYTES) {
      this.batches.push({ envelopes: [json], bytes });
    } else {
      this.lose(1, 'they come faster than the server takes them');
    }
    this.schedule();
  }

  async flush(): Promise<void> {
    while (this.posting || (this.batches.length > 0 && this.allowance() > 0))
      await (this.posting ?? this.post());
  }

  /** Strangers do not get to hold a program. */
  async awaitRelease(): Promise<boolean> {
    return false;
  }

  /** How many requests the server would take now. */
  private allowance(): number {
    const now = performance.now();
    this.sentAt = this.sentAt.filter((time) => now - time < WINDOW_MS);
    return now < this.heldUntil ? 0 : WINDOW_REQUESTS - this.sentAt.length;
  }

  private schedule(): void {
    if (this.timer || this.posting || this.batches.length === 0) return;
    this.allowance();
    const { sentAt } = this;
    const paced = sentAt.length < BURST_REQUESTS ? 0 : (sentAt.at(-1) as number) + PACE_MS;
    const freed = sentAt.length < WINDOW_REQUESTS ? 0 : (sentAt[0] as number) + WINDOW_MS;
    const wait = Math.max(paced, freed, this.heldUntil) - performance.now();
    this.timer = setTimeout(() => this.post(), Math.max(GATHER_MS, wait));
    // Only a short Retry-After is worth staying for, and only once. Anything else can be sent at the exit.
    const worthIt = this.firstRefusal && this.heldUntil > performance.now() && wait <= LINGER_MS;
    if (worthIt) this.firstRefusal = false;
    else if (wait > 0) this.timer.unref();
  }

  private post(): Promise<void> | undefined {
    clearTimeout(this.timer);
    this.timer = undefined;
    const batch = this.batches.shift();
    if (!batch) return undefined;
    this.unwritten = batch.envelopes;
    const onWritten = (): void => {
      this.unwritten = undefined;
    };
    this.posting = request(this.url as string, bodyOf(batch.envelopes), onWritten).then((answer) => {
      // Counted from the answer, which is later than when the server counted it.
      this.sentAt.push(performance.now());
      this.posting = this.unwritten = undefined;
      if (answer?.status === 429) {
        this.batches.unshift(batch);
        this.heldUntil = performance.now() + retryAfterMs(answer);
      } else if (!answer || answer.status >= 300) {
        // The rest would fail too, and each try could keep the program waiting.
        const count = [batch, ...this.batches.splice(0)].flatMap(({ envelopes }) => envelopes).length;
        this.lose(count, answer ? `the server answered HTTP ${answer.status}` : 'the server does not answer');
      } else {
        this.firstRefusal = true;
      }
      this.schedule();
    });
    return this.posting;
  }

  private leave(): void {
    const left = [
      ...(this.unwritten ? [this.unwritten] : []),
      ...this.batches.map(({ envelopes }) => envelopes),
    ];
    const taken = postBlocking(this.url as string, left.slice(0, this.allowance()).map(bodyOf));
    const lost = this.lost + left.slice(taken).flat().length;
    if (lost > 0) this.warnOnce('total', `our() could not send ${lost} of its dumps to ${this.url}.`);
  }

  private lose(count: number, why: string): void {
    this.lost += count;
    this.warnOnce(why, `our() is dropping dumps: ${why}.`);
  }

  private warnOnce(topic: string, message: string): void {
    if (this.warned.has(topic)) return;
    this.warned.add(topic);
    console.error('peertail: %s', message);
  }
}

function bodyOf(envelopes: string[]): string {
  return `[${envelopes.join(',')}]`;
}

/** The header holds seconds or a date. */
function retryAfterMs({ retryAfter = '' }: Answer): number {
  const seconds = /^\d+$/.test(retryAfter)
    ? Number(retryAfter)
    : (Date.parse(retryAfter) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? WINDOW_MS : 1000 * Math.min(Math.max(seconds, 1), MAX_RETRY_AFTER_S);
}
