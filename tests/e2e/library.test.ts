import { beforeAll, expect, test } from 'vitest';
import { parseConnectionString } from '../../appender/library/index.ts';
import { numbered, readJson, serve, sessionAt } from '../support/peertail.ts';
import { freePort } from '../support/processes.ts';
import { program } from '../support/program.ts';

let origin: string;
beforeAll(async () => {
  ({ origin } = await serve());
});

/** Runs a program to its end, and gives what a reader got. `patient` makes it wait for that reader. */
async function run(source) {
  const session = sessionAt(origin);
  const reader = readJson(session);
  const app = program(`const patient = { wait: 60 }; ${source}`, { OPENPULL_URL: session.appenderUrl });
  const status = await app.exited;
  await reader.exited;
  return { app, status, reader, messages: reader.messages };
}

test('a program written for OpenPull runs, and its last lines arrive', async () => {
  const session = sessionAt(origin);
  const reader = readJson(session);
  const app = program(
    `import { createLogger, createConnection } from 'peertail';
    const log = createLogger({ defaultFields: { service: 'api' } });
    const connection = await createConnection(process.env.OPENPULL_URL);
    await connection.forward(process.stdout, process.stderr);
    log.warning('near limit', { used: 95 });
    process.stdin.resume().on('end', () => log.trace('request').span('query').finish());`,
    { OPENPULL_URL: session.appenderUrl },
  );
  await reader.waitFor(/near limit/);
  app.endInput();
  expect([await app.exited, app.stderr]).toEqual([0, '']);
  await reader.exited;
  expect(reader.entries).toMatchObject([
    { level: 'warn', message: 'near limit', fields: { service: 'api', used: 95 } },
    ...['request', 'query', 'Trace completed'].map((message) => ({ level: 'trace', message })),
  ]);
  expect(reader.entries.map((entry) => `${entry.raw}\n`).join('')).toBe(app.stdout);
});

test('process.exit delivers everything, also what exit handlers print', async () => {
  const { status, messages } = await run(`import { connect, logger } from 'peertail';
    const connection = await connect(undefined, patient);
    await connection.forward(process.stdout, process.stderr);
    process.on('exit', () => process.stderr.write('no line end'));
    for (let n = 1; n <= 20000; n++) logger().info('line ' + n);
    process.exit(3);`);
  expect(status).toBe(3);
  expect(messages).toEqual([...numbered(1, 20_000), 'no line end']);
});

test('a crash arrives, and is still a crash', async () => {
  const { app, status, reader } = await run(`import { connect } from 'peertail';
    await connect(undefined, patient);
    setTimeout(() => { throw new TypeError('boom'); });`);
  expect(status).toBe(1);
  expect(app.stderr).toContain('TypeError: boom');
  expect(reader.entries).toMatchObject([
    { level: 'error', message: expect.stringMatching(/^TypeError: boom\n +at /) },
  ]);
});

test.each(['pino()', 'pino(pino.destination(1))', 'pino(pino.destination({ sync: false }))'])(
  'forward catches %s made before it, and pino made after, each line once',
  async (make) => {
    const { messages } = await run(`import pino from 'pino'; import { connect } from 'peertail';
      const before = ${make};
      await connect(undefined, patient);
      pino().info('after');
      for (let n = 1; n <= 5000; n++) before.info({ padding: 'é'.repeat(100) }, 'line ' + n);`);
    expect(messages).toEqual(['after', ...numbered(1, 5000)]);
  },
);

test('forward catches winston', async () => {
  const { reader } = await run(`import winston from 'winston'; import { connect } from 'peertail';
    const log = winston.createLogger({ transports: [new winston.transports.Console()] });
    await connect(undefined, patient);
    log.error('hi', { n: 1 });`);
  expect(reader.entries).toMatchObject([{ level: 'error', message: 'hi', fields: { n: 1 } }]);
});

test('forwardStreams, undoing, flush and close', async () => {
  const { app, reader } =
    await run(`import { spawn } from 'node:child_process'; import { once } from 'node:events';
    import { createConnection, flush, close } from 'peertail';
    const connection = await createConnection(undefined, { ...patient, name: 'job', fields: { run: 7 }, redact: true });
    const child = spawn('sh', ['-c', 'printf token=abc >&2']);
    await connection.forwardStreams(child.stdout, child.stderr);
    await once(child, 'close');
    const undo = await connection.forward();
    console.log('forwarded');
    await flush();
    undo();
    console.log('undone');
    await connection.forward();
    await close();
    console.log('closed', Object.hasOwn(process.stdout, 'write'));`);
  expect(reader.entries).toMatchObject([
    { message: 'token=[redacted]', stream: 'stderr', source: 'job', fields: { run: '7' } },
    { message: 'forwarded', stream: 'stdout' },
  ]);
  expect(app.stdout).toBe('forwarded\nundone\nclosed false\n');
});

test('with no reader a program ends by itself, and says what nobody got', async () => {
  const app = program(`import { connect } from 'peertail'; await connect(); console.log('hi');`, {
    PEERTAIL_URL: sessionAt(origin).appenderUrl,
  });
  expect(await app.exited).toBe(0);
  expect(app.stderr).toContain('1 entry reached no reader');
});

test('a failed connection rejects with its cause, and logging goes on', async () => {
  const session = sessionAt(`http://127.0.0.1:${await freePort()}`);
  const app = program(`import { connect, logger } from 'peertail';
    for (const url of ['${session.appenderUrl}', '${session.readerUrl}', 'nonsense', undefined]) {
      await connect(url).catch((error) => logger().error(error.message));
    }`);
  expect(await app.exited).toBe(0);
  expect(app.messages).toEqual(
    [/signal server/, /reader URL/, /Malformed URL/, /no URL/].map((cause) => expect.stringMatching(cause)),
  );
});

test('importing the logger loads no package, and so no WebRTC', async () => {
  const hooks = `export function resolve(name, context, next) {
    if (/^(?!\\.|peertail$|node:)/.test(name)) throw new Error('loaded ' + name);
    return next(name, context); }`;
  const app = program(`import { register } from 'node:module';
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hooks)}`)});
    (await import('peertail')).createLogger().info('hi');`);
  await app.exited;
  expect([app.stderr, app.messages]).toEqual(['', ['hi']]);
});

test('a closed output does not crash a program that logs', async () => {
  const app = program(`import { createLogger } from 'peertail';
    process.stdin.resume().on('end', () => { createLogger().info('a'); setTimeout(() => createLogger().info('b'), 10); });`);
  app.child.stdout.destroy();
  app.endInput();
  expect([await app.exited, app.stderr]).toEqual([0, '']);
});

test('parseConnectionString reads both forms', () => {
  const [key, token] = ['a'.repeat(64), 'b'.repeat(48)];
  for (const url of [
    `openpull://reader:${key}@example.test:8/${token}`,
    `openpull://reader:${key}@${token}.example.test:8/`,
  ]) {
    expect(parseConnectionString(url)).toEqual({
      host: 'example.test:8',
      role: 'reader',
      key,
      publicToken: token,
    });
  }
});
