// Posts envelopes to a Ray port, one at a time so that they keep their order.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { RAY_PORT, type RayEnvelope } from '../../../protocol/stream/ray.ts';
import { MAX_RECORD_BYTES } from '../../../protocol/stream/record.ts';
import { envelopeJson, textPayload } from './payloads.ts';
import { postBlocking, request } from './request.ts';
import type { Transport } from './transport.ts';

const MAX_QUEUED_CHARS = 64 * 1024 * 1024;
const RETRY_MS = 1000;
const POLL_MS = 250;

export interface RaySettings {
  /** Default: RAY_HOST, else 127.0.0.1. */
  host?: string;
  /** Default: RAY_PORT, else 23517. */
  port?: number;
  /** Default: true, unless RAY_ENABLED is `false` or `0`. */
  enabled?: boolean;
}

export class LocalTransport implements Transport {
  readonly isPublic = false;
  private queue: string[] = [];
  /** The first in the queue that has not left. */
  private next = 0;
  private queuedChars = 0;
  private dropped = 0;
  private failedAt = Number.NEGATIVE_INFINITY;
  private draining: Promise<void> | undefined;

  constructor(private readonly settings: RaySettings) {}

  get open(): boolean {
    const enabled = this.settings.enabled ?? !/^(?:false|0)$/i.test(process.env.RAY_ENABLED ?? '');
    return enabled && performance.now() - this.failedAt > RETRY_MS;
  }

  send(envelope: RayEnvelope): void {
    if (this.queuedChars > MAX_QUEUED_CHARS) this.dropped++;
    else this.enqueue(envelope);
    this.draining ??= this.drain();
  }

  async flush(): Promise<void> {
    await this.draining;
  }

  async awaitRelease(lock: string): Promise<boolean> {
    await this.flush();
    for (; this.open; await sleep(POLL_MS)) {
      const state = (await request(`${this.url}locks/${lock}`))?.body ?? '';
      if (/"stop_execution":\s*true/.test(state)) return true;
      if (!/"active":\s*true/.test(state)) break;
    }
    return false;
  }

  private get url(): string {
    const host = this.settings.host || process.env.RAY_HOST || '127.0.0.1';
    const port = this.settings.port || process.env.RAY_PORT || RAY_PORT;
    return `http://${/^[^[]*:/.test(host) ? `[${host}]` : host}:${port}/`;
  }

  private enqueue(envelope: RayEnvelope): void {
    const json = envelopeJson(envelope, MAX_RECORD_BYTES);
    this.queue.push(json);
    this.queuedChars += json.length;
  }

  private async drain(): Promise<void> {
    // The dump before a crash or process.exit() is the one that matters most.
    const leave = (): void => {
      this.reportDropped();
      postBlocking(this.url, this.queue.slice(this.next));
    };
    process.on('exit', leave);
    for (let index = 0; index < this.queue.length; index++) {
      const json = this.queue[index] as string;
      const answer = await request(this.url, json, () => {
        this.next = index + 1;
      });
      if (!answer) {
        this.failedAt = performance.now();
        break;
      }
      this.queue[index] = '';
      this.queuedChars -= json.length;
      this.reportDropped();
    }
    process.off('exit', leave);
    this.queue = [];
    this.next = this.queuedChars = this.dropped = 0;
    this.draining = undefined;
  }

  private reportDropped(): void {
    if (this.dropped === 0) return;
    const text = `${this.dropped} ray() calls were dropped: they came faster than they could be sent.`;
    this.dropped = 0;
    this.enqueue({ uuid: randomUUID(), payloads: [textPayload(text, 'Rate limit')] });
  }
}
