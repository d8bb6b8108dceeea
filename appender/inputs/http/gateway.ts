// Takes console dumps over HTTP for any session whose appender key is in the path, and appends them there.
import type { IncomingMessage } from 'node:http';
import type { Ticket } from '../../../protocol/session/url.ts';
import type { Appender } from '../../publish/appender.ts';
import { Refusal, readBody } from './http.ts';
import { consoleRecord } from './records.ts';

export const GATEWAY_PREFIX = '/dump/';
const PATH = /^\/dump\/+([a-z2-7]{48})\/+([0-9a-f]{64})(?:\/+([^/]{1,128}))?\/?$/i;
// When the server stops, how long its readers get to take the rest.
const LAST_DELIVERY_MS = 3000;

export interface GatewayOptions {
  maxSessions: number;
  idleMs: number;
  /** Whether the key is the appender key of the token's session. */
  opens(keys: SessionKeys): boolean;
  join(keys: SessionKeys): Appender;
}

export type SessionKeys = Pick<Ticket, 'token' | 'key'>;

interface Joined {
  key: string;
  appender: Appender;
  idle: NodeJS.Timeout;
}

export class Gateway {
  private readonly sessions = new Map<string, Joined>();
  /** Released appenders whose readers are taking the rest. They count against the cap. */
  private readonly leaving = new Set<Promise<void>>();
  private closed = false;

  constructor(private readonly options: GatewayOptions) {}

  /** Rejects with a Refusal. */
  async take(request: IncomingMessage, path: string): Promise<void> {
    if (request.method !== 'POST')
      throw new Refusal(405, 'Send dumps here with POST.', { allow: 'POST, OPTIONS' });
    const [, token, key, channel] = PATH.exec(path) ?? [];
    if (!token || !key)
      throw new Refusal(400, 'The path must be /dump/TOKEN/APPENDER_KEY: copy the whole URL again.');
    const keys = { token: token.toLowerCase(), key: key.toLowerCase() };
    if (this.sessions.get(keys.token)?.key !== keys.key && !this.options.opens(keys))
      throw new Refusal(403, "This is not the session's appender key. The key in a share link cannot write.");
    const record = consoleRecord(await readBody(request), channel);
    const { appender, idle } = this.sessions.get(keys.token) ?? this.join(keys);
    idle.refresh();
    appender.append(record);
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const token of this.sessions.keys()) this.release(token);
    await Promise.all(this.leaving);
  }

  private join(keys: SessionKeys): Joined {
    const { maxSessions, idleMs, join } = this.options;
    if (this.closed || this.sessions.size + this.leaving.size >= maxSessions) {
      const why = this.closed ? 'is stopping' : `is full (it serves ${maxSessions} at a time)`;
      throw new Refusal(503, `The gateway ${why}: try again later, or run "peertail listen".`, {
        'retry-after': '60',
      });
    }
    const idle = setTimeout(() => this.release(keys.token), idleMs).unref();
    const joined = { key: keys.key, appender: join(keys), idle };
    this.sessions.set(keys.token, joined);
    return joined;
  }

  private release(token: string): void {
    const { appender, idle } = this.sessions.get(token) as Joined;
    this.sessions.delete(token);
    clearTimeout(idle);
    appender.end();
    // Closing also ends the wait for delivery.
    const impatience = setTimeout(() => void appender.close(), LAST_DELIVERY_MS);
    const left = appender.delivered(0).then(async () => {
      clearTimeout(impatience);
      await appender.close();
      this.leaving.delete(left);
    });
    this.leaving.add(left);
  }
}
