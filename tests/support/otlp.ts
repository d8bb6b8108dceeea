// OTLP requests for tests and benchmarks.
import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { peertail } from './peertail.ts';

export async function listenForOtlp(session: { appenderUrl: string }, args: string[] = []) {
  const ports = ['--ray-port', '0', '--otlp-port', '0'];
  const running = peertail(['listen', '--url', session.appenderUrl, ...ports, ...args]);
  const [, url = ''] = await running.waitFor(/OpenTelemetry at (http:\/\/127\.0\.0\.1:\d+)/);
  return Object.assign(running, { url });
}

/** A length-delimited protobuf field. */
export function field(number: number, ...parts: (Uint8Array | string)[]): Buffer {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.from(new BinaryWriter().tag(number, WireType.LengthDelimited).bytes(content).finish());
}

export function protobufLogs(records: Uint8Array, resource: Uint8Array = Buffer.alloc(0)): Buffer {
  return field(1, field(1, resource), field(2, records));
}

export function jsonLogs(...logRecords: object[]) {
  return { resourceLogs: [{ scopeLogs: [{ logRecords }] }] };
}

export function jsonSpans(...spans: object[]) {
  return { resourceSpans: [{ scopeSpans: [{ spans }] }] };
}

export function attributes(values: Record<string, object>) {
  return Object.entries(values).map(([key, value]) => ({ key, value }));
}
