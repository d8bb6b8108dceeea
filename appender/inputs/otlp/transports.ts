// The three ways in which OTLP travels: how each holds a request, and how it is answered.
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { decodeJson } from '../../../lines/otlp/json.ts';
import { type ExportRequest, Malformed, type Message } from '../../../lines/otlp/messages.ts';
import type { Refusal } from '../http/http.ts';
import { unpacked } from './body.ts';
import { decodeProtobuf, encodeStatus } from './protobuf.ts';

export interface Answer {
  status: number;
  headers: OutgoingHttpHeaders;
  body?: Uint8Array | string;
  trailers?: Record<string, string>;
}

export interface Transport {
  decode(body: Buffer, headers: IncomingHttpHeaders, message: Message): ExportRequest;
  answer(refusal?: Refusal): Answer;
}

/** A byte that says whether the message is compressed, and four for its length. */
const GRPC_PREFIX_BYTES = 5;
const GRPC_CODES: Record<number, number> = { 400: 3, 403: 7, 404: 12, 405: 12, 413: 8, 415: 12, 503: 14 };
const GRPC_INTERNAL = 13;

const codeOf = ({ status }: Refusal): number => GRPC_CODES[status] ?? GRPC_INTERNAL;

export const JSON_OVER_HTTP: Transport = {
  decode: (body, headers, message) =>
    decodeJson(new TextDecoder().decode(unpacked(body, headers['content-encoding'])) || '{}', message),
  answer: (refusal) => ({
    status: refusal?.status ?? 200,
    headers: { 'content-type': 'application/json', ...refusal?.headers },
    body: JSON.stringify(refusal ? { code: codeOf(refusal), message: refusal.message } : {}),
  }),
};

const PROTOBUF_OVER_HTTP: Transport = {
  decode: (body, headers, message) => decodeProtobuf(unpacked(body, headers['content-encoding']), message),
  answer: (refusal) => ({
    status: refusal?.status ?? 200,
    headers: { 'content-type': 'application/x-protobuf', ...refusal?.headers },
    body: refusal && encodeStatus(codeOf(refusal), refusal.message),
  }),
};

const GRPC: Transport = {
  decode(body, headers, message) {
    if (body.length < GRPC_PREFIX_BYTES || body.readUInt32BE(1) !== body.length - GRPC_PREFIX_BYTES)
      throw new Malformed('is not one whole gRPC message');
    const encoding = body[0] ? headers['grpc-encoding']?.toString() : undefined;
    return decodeProtobuf(unpacked(body.subarray(GRPC_PREFIX_BYTES), encoding), message);
  },
  answer: (refusal): Answer => ({
    status: 200,
    headers: { 'content-type': 'application/grpc', 'grpc-accept-encoding': 'identity,gzip' },
    body: refusal ? undefined : Buffer.alloc(GRPC_PREFIX_BYTES),
    trailers: refusal
      ? { 'grpc-status': `${codeOf(refusal)}`, 'grpc-message': encodeURIComponent(refusal.message) }
      : { 'grpc-status': '0' },
  }),
};

const BY_TYPE = new Map([
  ['application/json', JSON_OVER_HTTP],
  ['application/x-protobuf', PROTOBUF_OVER_HTTP],
  ['application/grpc', GRPC],
  ['application/grpc+proto', GRPC],
]);

export function transportOf(contentType = ''): Transport | undefined {
  return BY_TYPE.get(contentType.replace(/;.*/, '').trim().toLowerCase());
}
