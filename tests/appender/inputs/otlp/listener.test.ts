// What the OTLP port answers, and what it appends.
import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { OtlpListener } from '../../../../appender/inputs/otlp/listener.ts';
import { field, jsonLogs, protobufLogs } from '../../../support/otlp.ts';
import { onCleanup, until } from '../../../support/processes.ts';

const MIB = 2 ** 20;
const PROTOBUF = { 'content-type': 'application/x-protobuf' };
const JSON_TYPE = { 'content-type': 'application/json; charset=utf-8' };
const GZIP = { 'content-encoding': 'gzip' };
const GRPC_LOGS = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
const HELLO = protobufLogs(field(2, field(5, field(1, 'hello'))));

async function open() {
  const listener = new OtlpListener();
  const port = await listener.listen(0);
  onCleanup(() => listener.close());
  const records = [];
  listener.receiver.attach({ append: (record) => records.push(record) });
  const url = `http://127.0.0.1:${port}`;
  async function post(body, headers: object, path = '/v1/logs', method = 'POST') {
    const response = await fetch(url + path, { method, body, headers, duplex: 'half' });
    return { status: response.status, headers: response.headers, text: await response.text() };
  }
  async function call(body: Buffer, path = GRPC_LOGS) {
    const session = connectHttp2(url);
    onCleanup(() => session.destroy());
    const stream = session.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc' });
    return (await once(stream.end(body).resume(), 'trailers'))[0]['grpc-status'];
  }
  return { port, url, records, post, call };
}

function framed(message: Buffer): Buffer {
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

function deepProtobuf(): Buffer {
  let value = field(1, 'x');
  for (let level = 0; level < 200; level++) value = field(5, field(1, value));
  return protobufLogs(field(2, field(5, value)));
}

const emptyRecords = (count: number) => Buffer.alloc(2 * count, field(2));

test('an empty request succeeds, in its own type', async () => {
  const { post, call, records } = await open();
  expect(await post('', PROTOBUF)).toMatchObject({ status: 200, text: '' });
  expect(await post('{}', JSON_TYPE, '/v1/traces')).toMatchObject({ status: 200, text: '{}' });
  expect(await call(framed(Buffer.alloc(0)))).toBe('0');
  expect(records).toEqual([]);
});

test.each([
  ['cut protobuf', () => HELLO.subarray(0, -1), PROTOBUF, 400, 'middle of a field'],
  ['deep protobuf', deepProtobuf, PROTOBUF, 400, 'nested'],
  ['cut JSON', () => '{"resourceLogs":[', JSON_TYPE, 400, 'not valid JSON'],
  ['deep JSON', () => '['.repeat(MIB), JSON_TYPE, 400, 'nested'],
  ['a bad record after a good one', () => JSON.stringify(jsonLogs({}, { body: 5 })), JSON_TYPE, 400, 'body'],
  ['false gzip', () => HELLO, { ...PROTOBUF, ...GZIP }, 400, 'gzip'],
  ['another compression', () => HELLO, { ...PROTOBUF, 'content-encoding': 'zstd' }, 415, 'gzip'],
  ['another type', () => 'hello', { 'content-type': 'text/plain' }, 415, 'Content-Type'],
  ['a large body', () => Buffer.alloc(65 * MIB), PROTOBUF, 413, '64 MiB'],
  ['a large chunked body', () => new Blob([Buffer.alloc(65 * MIB)]).stream(), PROTOBUF, 413, '64 MiB'],
  [
    'a body that unpacks too large',
    () => gzipSync(Buffer.alloc(65 * MIB)),
    { ...PROTOBUF, ...GZIP },
    413,
    '64 MiB',
  ],
  ['millions of empty records', () => protobufLogs(emptyRecords(4e6)), PROTOBUF, 413, 'values'],
  ['millions of empty objects', () => `[${'{},'.repeat(4e6)}{}]`, JSON_TYPE, 413, 'values'],
  [
    'a large resource on many records',
    () => protobufLogs(emptyRecords(1e5), field(1, field(2, field(1, 'x'.repeat(MIB))))),
    PROTOBUF,
    413,
    'of entries',
  ],
])('%s is refused whole, with a notice, and the port goes on', async (_, body, headers, status, cause) => {
  const { post, records } = await open();
  expect(await post(body(), headers)).toMatchObject({ status, text: expect.stringContaining(cause) });
  expect((await post(HELLO, PROTOBUF)).status).toBe(200);
  expect(records).toMatchObject([
    { kind: 'notice', text: expect.stringContaining(cause) },
    { kind: 'line', text: '{"level":"info","message":"hello"}' },
  ]);
});

test('gRPC gets its own codes', async () => {
  const { call } = await open();
  expect(await call(framed(HELLO).subarray(0, -1))).toBe('3');
  expect(await call(framed(deepProtobuf()))).toBe('3');
  expect(await call(framed(Buffer.alloc(65 * MIB)))).toBe('8');
  expect(await call(framed(HELLO), '/other.Service/Export')).toBe('12');
  expect(await call(framed(HELLO))).toBe('0');
});

test('metrics are accepted and dropped, with one notice', async () => {
  const { post, call, records } = await open();
  expect((await post('{"resourceMetrics":[]}', JSON_TYPE, '/v1/metrics')).status).toBe(200);
  expect(await call(framed(HELLO), '/opentelemetry.proto.collector.metrics.v1.MetricsService/Export')).toBe(
    '0',
  );
  expect(records).toMatchObject([{ kind: 'notice', text: expect.stringContaining('metrics') }]);
});

test('a page on localhost may send, and no other', async () => {
  const { post, records } = await open();
  const origin = 'http://localhost:5173';
  const preflight = await post(undefined, { origin }, '/v1/logs', 'OPTIONS');
  expect(preflight.headers.get('access-control-allow-origin')).toBe(origin);
  expect((await post(HELLO, { ...PROTOBUF, origin })).status).toBe(200);
  expect((await post(HELLO, { ...PROTOBUF, origin: 'http://localhost.example' })).status).toBe(403);
  expect(records).toHaveLength(1);
});

test('a sender that leaves in the middle of a request costs a notice', async () => {
  const { port, url, records, post } = await open();
  const head =
    'POST /v1/logs HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n';
  connect(port, '127.0.0.1').end(`${head}{`).resume();
  const session = connectHttp2(url);
  session
    .request({ ':method': 'POST', ':path': GRPC_LOGS, 'content-type': 'application/grpc' })
    .on('error', () => {})
    .write(framed(HELLO).subarray(0, 7), () => session.destroy());
  await once(session, 'close');
  await until(() => records.some(({ text }) => text.includes('cut short')));
  expect((await post(HELLO, PROTOBUF)).status).toBe(200);
  expect(records.filter(({ kind }) => kind === 'line')).toHaveLength(1);
});

test('a record that is too long stays JSON, and says what it lost', async () => {
  const { post, records } = await open();
  const long = { body: { stringValue: 'x'.repeat(5 * MIB) }, spanId: 'ab', severityNumber: 17 };
  await post(JSON.stringify(jsonLogs(long)), JSON_TYPE);
  expect(JSON.parse(records[0].text)).toMatchObject({ level: 'error', span_id: 'ab' });
  expect(records[0].cut).toBeGreaterThan(MIB);
});
