// Answers Ray clients and console dumps as they expect, and appends what they send.

import type { IncomingMessage } from 'node:http';
import { Recent } from '../../../protocol/common/recent.ts';
import { PAUSE_ENDED, type RayEnvelope, type RayPayload } from '../../../protocol/stream/ray.ts';
import type { NewRecord } from '../../publish/appender.ts';
import { Refusal, readBody } from './http.ts';
import { Pauses } from './pauses.ts';
import { checkEnvelope, checkEnvelopes, consoleRecord, parseBody, rayRecord } from './records.ts';

const REMEMBERED_UUIDS = 1000;
const MAX_LOCK_NAME = 256;
const PAUSE_TYPES = new Set(['create_lock', PAUSE_ENDED]);
/** `/dump`, `/ID`, and consoledump's `//ID`, `/api/ID` and `/api/sse?id=ID`. */
const CONSOLE_PATH = /^\/+(?:(?:api|dump)\/)?([^/]{1,128})\/?$/;
const EMPTY_BODY =
  'A Ray client sent an empty request. PHP does so for a string that is not valid UTF-8: dump mb_scrub($text). ' +
  'It also does so for multi-byte text over 20,000 bytes: use ray()->raw($text). ' +
  'ray()->raw([$value]) cures both, inside arrays too.';

/** The part of an appender that takes records. */
export interface DumpSink {
  /** The number of the last record appended. */
  readonly count: number;
  append(record: NewRecord): void;
}

export class Receiver {
  readonly pauses = new Pauses();
  /** our-ray sends each dump twice, and the copy at /api is the poorer one. */
  private readonly direct = new Recent<true>(REMEMBERED_UUIDS, 1);
  private sink: DumpSink | undefined;
  private onAttached: () => void = () => {};
  private readonly attached = new Promise<void>((resolve) => {
    this.onAttached = resolve;
  });

  /** Posts are read at once, and then wait for this. PHP's availability check does not. */
  attach(sink: DumpSink): void {
    this.sink = sink;
    this.onAttached();
  }

  /** Resolves to the body of the answer, or rejects with a Refusal. */
  async handle(request: IncomingMessage): Promise<unknown> {
    const [path = '/', query] = (request.url ?? '/').split('?');
    if (request.method !== 'POST') return this.get(path);
    let body: string | undefined;
    try {
      body = await readBody(request).finally(() => this.attached);
      return this.post(path, new URLSearchParams(query), body, request.headers.origin !== undefined);
    } catch (error) {
      // Ray clients ignore the answer, so nobody would know.
      if (error instanceof Refusal && (body === undefined || error.status === 413))
        this.notice(`A dump was refused. ${error.message}`);
      throw error;
    }
  }

  private get(path: string): unknown {
    if (path === '/windows' || path === '/theme') return [];
    if (path === '/locks/__availabilty_check') return { active: false, stop_execution: false };
    if (path.startsWith('/locks/')) return this.pauses.poll(path.slice('/locks/'.length));
    // This covers /_availability_check: PHP sends nothing unless it gets an error status there.
    throw new Refusal(404, 'This is peertail. POST Ray requests to /, and anything else to /dump.');
  }

  private post(path: string, query: URLSearchParams, body: string, fromPage: boolean): void {
    if ((path === '/' || path === '/api') && body === '') {
      this.notice(EMPTY_BODY);
    } else if (path === '/') {
      const envelope = checkEnvelope(parseBody(body));
      this.direct.set(envelope.uuid, true);
      this.take(envelope, fromPage);
    } else if (path === '/api') {
      for (const envelope of checkEnvelopes(body))
        if (!this.direct.get(envelope.uuid)) this.take(envelope, fromPage);
    } else {
      const id = CONSOLE_PATH.exec(path === '/api/sse' ? `/${query.get('id') || 'dump'}` : path)?.[1];
      if (id === undefined) throw new Refusal(404, 'POST dumps to /dump, or to /NAME.');
      this.append(consoleRecord(body, id === 'dump' ? undefined : id));
    }
  }

  private take(envelope: RayEnvelope, fromPage: boolean): void {
    // Any web page can post here, and must not be able to put a prompt on the terminal.
    const payloads = envelope.payloads.filter(({ type }) => !(fromPage && PAUSE_TYPES.has(type)));
    if (payloads.length === 0) return;
    const seq = this.append(rayRecord({ ...envelope, payloads }));
    const pause = payloads.find(({ type }) => type === 'create_lock');
    if (pause) this.hold(envelope.uuid, pause, seq);
  }

  private hold(uuid: string, { content, origin }: RayPayload, seq: number): void {
    const lock = (content as { name?: unknown } | null | undefined)?.name;
    if (typeof lock !== 'string' || lock.length > MAX_LOCK_NAME) return;
    const known = typeof origin?.file === 'string' && origin.file !== '/unknown-file.js';
    this.pauses.hold({
      lock,
      place: known ? `${origin.file}:${Number(origin.line_number)}` : undefined,
      onEnd: (outcome) =>
        this.append(rayRecord({ uuid, payloads: [{ type: PAUSE_ENDED, content: { seq, outcome } }] })),
    });
  }

  /** Gives the record's number. */
  private append(record: NewRecord): number {
    const sink = this.sink as DumpSink;
    sink.append(record);
    return sink.count;
  }

  private notice(text: string): void {
    this.append({ stream: 'ray', kind: 'notice', text });
  }
}
