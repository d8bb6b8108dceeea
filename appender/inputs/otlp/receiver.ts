// Answers OpenTelemetry's exporters as the specification asks, and appends their logs and spans.
import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { LOGS_REQUEST, Malformed, TooLarge, TRACES_REQUEST } from '../../../lines/otlp/messages.ts';
import { MAX_RECORD_BYTES } from '../../../protocol/stream/record.ts';
import type { NewRecord } from '../../publish/appender.ts';
import { Refusal } from '../http/http.ts';
import { readBytes } from './body.ts';
import { recordsOf, STREAM } from './records.ts';
import { type Answer, JSON_OVER_HTTP, type Transport, transportOf } from './transports.ts';

/** Of HTTP/1 or HTTP/2. */
export type Request = Readable & { method?: string; url?: string; headers: IncomingHttpHeaders };

export interface OtlpSink {
  append(record: NewRecord): void;
}

type Signal = 'logs' | 'traces' | 'metrics';

const SIGNALS = new Map<string, Signal>([
  ['/v1/logs', 'logs'],
  ['/v1/traces', 'traces'],
  ['/v1/metrics', 'metrics'],
  ['/opentelemetry.proto.collector.logs.v1.LogsService/Export', 'logs'],
  ['/opentelemetry.proto.collector.trace.v1.TraceService/Export', 'traces'],
  ['/opentelemetry.proto.collector.metrics.v1.MetricsService/Export', 'metrics'],
]);
const MESSAGES = { logs: LOGS_REQUEST, traces: TRACES_REQUEST };
const LOCAL_ORIGIN = /^https?:\/\/(?:(?:[\w.-]+\.)?localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/;
const METRICS_NOTICE = 'OpenTelemetry metrics are accepted and dropped: peertail shows logs and spans.';
/** An exporter that is refused once is refused many times a second. */
const REPEAT_NOTICE_MS = 60_000;

export class OtlpReceiver {
  private sink: OtlpSink | undefined;
  private recordBytes = MAX_RECORD_BYTES;
  private onAttached: () => void = () => {};
  private readonly attached = new Promise<void>((resolve) => {
    this.onAttached = resolve;
  });
  /** When each notice may be given again. They quote nothing of a request, so there are few. */
  private readonly quietUntil = new Map<string, number>();

  /** Requests wait for this, unread. */
  attach(sink: OtlpSink, recordBytes = MAX_RECORD_BYTES): void {
    this.sink = sink;
    this.recordBytes = recordBytes;
    this.onAttached();
  }

  /** Never rejects. */
  async handle(request: Request): Promise<Answer> {
    const { origin, 'content-type': type, 'access-control-request-headers': asked = '' } = request.headers;
    const transport = transportOf(type);
    const { answer } = transport ?? JSON_OVER_HTTP;
    if (origin === undefined) return answer(await this.refusalOf(request, transport));
    // Any site that the user visits could otherwise write to the log.
    if (!LOCAL_ORIGIN.test(origin)) return answer(new Refusal(403, 'Only pages on localhost may send here.'));
    const given: Answer =
      request.method === 'OPTIONS'
        ? { status: 204, headers: { 'access-control-allow-headers': asked } }
        : answer(await this.refusalOf(request, transport));
    given.headers['access-control-allow-origin'] = origin;
    given.headers['access-control-allow-credentials'] = 'true';
    return given;
  }

  private async refusalOf(request: Request, transport?: Transport): Promise<Refusal | undefined> {
    await this.attached;
    try {
      await this.take(request, transport);
      return undefined;
    } catch (error) {
      const refusal = asRefusal(error);
      // Exporters keep quiet about a failure unless told otherwise, so nobody would know.
      if (request.method === 'POST')
        this.notice(`An OTLP request was refused. ${refusal.message}`, REPEAT_NOTICE_MS);
      return refusal;
    }
  }

  private async take(request: Request, transport?: Transport): Promise<void> {
    const signal = SIGNALS.get(request.url?.replace(/\?.*/, '').replace(/^\/+/, '/') ?? '');
    if (!signal) throw new Refusal(404, 'POST logs to /v1/logs, and spans to /v1/traces.');
    if (request.method !== 'POST') throw new Refusal(405, 'Use POST.', { allow: 'POST' });
    if (!transport)
      throw new Refusal(415, 'Send the Content-Type application/x-protobuf or application/json.');
    if (request.destroyed) throw new Malformed('was cut short');
    const body = await readBytes(request, Number(request.headers['content-length'] ?? 0));
    if (signal === 'metrics') return this.notice(METRICS_NOTICE, Number.POSITIVE_INFINITY);
    const decoded = transport.decode(body, request.headers, MESSAGES[signal]);
    for (const record of recordsOf(decoded, signal, this.recordBytes)) this.sink?.append(record);
  }

  private notice(text: string, quietMs: number): void {
    if (performance.now() < (this.quietUntil.get(text) ?? 0)) return;
    this.quietUntil.set(text, performance.now() + quietMs);
    this.sink?.append({ stream: STREAM, kind: 'notice', text });
  }
}

function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof Malformed) return new Refusal(400, `The request ${error.message}.`);
  if (error instanceof TooLarge)
    return new Refusal(413, `The request ${error.message}: send smaller batches.`);
  return new Refusal(500, 'The request could not be taken.');
}
