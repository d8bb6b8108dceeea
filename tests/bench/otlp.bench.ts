// OTLP log records through `listen --otlp` to `read --json`: how many a second, and whether any is lost.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { attributes, field, listenForOtlp, protobufLogs } from '../support/otlp.ts';
import { readJson, startSession } from '../support/peertail.ts';
import { cleanUp, until } from '../support/processes.ts';
import { memoryOf } from './measure.ts';

/** As an SDK sends them: one batch at a time. */
const BATCH = 512;
const BATCHES = 400;
const RECORDS = BATCH * BATCHES;
const RESOURCE = {
  'service.name': 'shop',
  'host.name': 'laptop',
  'telemetry.sdk.language': 'nodejs',
  'telemetry.sdk.name': 'opentelemetry',
  'telemetry.sdk.version': '2.12.2',
};

function logOf(n: number) {
  return {
    nanos: BigInt(Date.now()) * 1_000_000n + BigInt(n),
    body: `order ${n} paid`,
    id: (Math.imul(n + 1, 2654435761) >>> 0).toString(16).padStart(8, '0'),
    values: { 'http.route': '/orders/:id', 'user.id': `u${n % 5000}`, region: 'eu-west' },
  };
}

function protobuf(logs: ReturnType<typeof logOf>[]): Buffer {
  const pairs = (number: number, values: object) =>
    Buffer.concat(
      Object.entries(values).map(([key, text]) => field(number, field(1, key), field(2, field(1, text)))),
    );
  const records = logs.map(({ nanos, body, id, values }) =>
    field(
      2,
      new BinaryWriter().tag(1, WireType.Bit64).fixed64(nanos).tag(2, WireType.Varint).uint32(9).finish(),
      field(5, field(1, body)),
      pairs(6, values),
      field(9, Buffer.from(id.repeat(4), 'hex')),
      field(10, Buffer.from(id.repeat(2), 'hex')),
    ),
  );
  return protobufLogs(Buffer.concat(records), pairs(1, RESOURCE));
}

function json(logs: ReturnType<typeof logOf>[]): Buffer {
  const pairs = (values: object) =>
    attributes(
      Object.fromEntries(Object.entries(values).map(([key, stringValue]) => [key, { stringValue }])),
    );
  const logRecords = logs.map(({ nanos, body, id, values }) => ({
    timeUnixNano: `${nanos}`,
    severityNumber: 9,
    body: { stringValue: body },
    attributes: pairs(values),
    traceId: id.repeat(4),
    spanId: id.repeat(2),
  }));
  const resource = { attributes: pairs(RESOURCE) };
  return Buffer.from(JSON.stringify({ resourceLogs: [{ resource, scopeLogs: [{ logRecords }] }] }));
}

function overHttp(type: string) {
  return (url: string) => async (body: Buffer) => {
    const response = await fetch(`${url}/v1/logs`, {
      method: 'POST',
      body,
      headers: { 'content-type': type },
    });
    if (!response.ok) throw new Error(await response.text());
    await response.arrayBuffer();
  };
}

function overGrpc(url: string) {
  const session = connect(url).on('error', () => {});
  const path = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
  return async (body: Buffer) => {
    const prefix = Buffer.alloc(5);
    prefix.writeUInt32BE(body.length, 1);
    const stream = session.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc' });
    const [trailers] = await once(stream.end(Buffer.concat([prefix, body])).resume(), 'trailers');
    if (trailers['grpc-status'] !== '0') throw new Error(trailers['grpc-message']);
  };
}

const batches = Array.from({ length: BATCHES }, (_, batch) =>
  Array.from({ length: BATCH }, (_, n) => logOf(batch * BATCH + n)),
);
const inProtobuf = batches.map(protobuf);
console.log(`${RECORDS} log records in batches of ${BATCH}. The aim is 30,000 a second, and none lost.`);
for (const [name, bodies, sender] of [
  ['protobuf', inProtobuf, overHttp('application/x-protobuf')],
  ['JSON', batches.map(json), overHttp('application/json')],
  ['gRPC', inProtobuf, overGrpc],
] as const) {
  try {
    const session = await startSession();
    const listener = await listenForOtlp(session);
    const reader = readJson(session, []);
    let lines = 0;
    reader.child.stdout?.on('data', (text: string) => {
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
    });
    await overHttp('application/json')(listener.url)(json([logOf(-1)]));
    await until(() => lines === 1);
    const send = sender(listener.url);
    const started = performance.now();
    for (const body of bodies) await send(body);
    await until(
      () => lines > RECORDS,
      () => `all records: the reader has ${lines - 1}`,
    );
    const perSecond = Math.round((1000 * RECORDS) / (performance.now() - started));
    const arrived = new Set(reader.stdout.match(/"message":"order \d+ paid"/g)).size;
    const memory = memoryOf(listener.child.pid as number, 'VmHWM');
    console.log(
      `${name}: ${perSecond} a second, ${RECORDS - arrived} lost, at most ${memory} MB in the appender`,
    );
  } finally {
    await cleanUp();
  }
}
