// What a tunnel's output tells: the addresses that may be the tunnel's, when to try them, and what went wrong.

import { bareOrigin } from './tunnel-options.ts';

const MAX_ADDRESSES = 16;
const COMPLAINT_LENGTH = 300;
const THIS_MACHINE = ['127.0.0.1', 'localhost', '[::1]', '0.0.0.0'];
// cloudflared prints its address before the name exists, which is up to 4 s after it has registered.
// A resolver that is asked too early remembers "no such name" for as long as 30 minutes.
const QUICK_TUNNEL = /\.trycloudflare\.com(:\d+)?$/;
const REGISTERED = /Registered tunnel connection|Connection \S+ registered/;
const AFTER_REGISTERING_MS = 5000;
/** In case that line is worded otherwise. */
const AFTER_PRINTING_MS = 20_000;

export class TunnelOutput {
  /** The last line, unless that is routine. */
  complaint: string | undefined;
  private readonly printedAt = new Map<string, number>();
  private registeredAt = Number.POSITIVE_INFINITY;

  constructor(private readonly ownPort: number) {}

  take(line: string, now: number): void {
    if (!/^\S+ (INF|DBG) /.test(line)) this.complaint = line.slice(0, COMPLAINT_LENGTH);
    if (REGISTERED.test(line)) this.registeredAt = Math.min(this.registeredAt, now);
    for (const [text] of line.matchAll(/https?:\/\/[^\s"'<>|,;()]+/gi)) {
      // Addresses with a path are a banner's terms and manuals.
      const origin = bareOrigin(text.replace(/[.!\]]+$/, ''));
      if (!origin || this.isOurs(origin) || this.printedAt.has(origin)) continue;
      if (this.printedAt.size < MAX_ADDRESSES) this.printedAt.set(origin, now);
    }
  }

  /** Those that may be tried by now. Of a host that is offered both ways, only https. */
  addresses(now: number): string[] {
    return [...this.printedAt].flatMap(([origin, printedAt]) => {
      const due = Math.min(this.registeredAt + AFTER_REGISTERING_MS, printedAt + AFTER_PRINTING_MS);
      if (QUICK_TUNNEL.test(origin) && now < due) return [];
      return origin.startsWith('http:') && this.printedAt.has(origin.replace('http', 'https')) ? [] : origin;
    });
  }

  private isOurs(origin: string): boolean {
    const { hostname, port } = new URL(origin);
    return THIS_MACHINE.includes(hostname) && Number(port) === this.ownPort;
  }
}
