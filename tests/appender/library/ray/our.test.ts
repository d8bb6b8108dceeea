import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { checkEnvelopes, rayRecord } from '../../../../appender/inputs/http/records.ts';
import { decoded, recordsOf } from '../../../support/dumps.ts';
import { onCleanup } from '../../../support/processes.ts';
import { program } from '../../../support/program.ts';

/** Refuses its first requests with these Retry-After values. */
async function publicServer(retryAfters: string[] = []) {
  const requests = [];
  const taken: string[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const retryAfter = retryAfters.shift();
    requests.push({ path: request.url, bytes: Buffer.byteLength(body), time: performance.now() });
    if (retryAfter) response.writeHead(429, { 'retry-after': retryAfter });
    else taken.push(...checkEnvelopes(body).map((envelope) => rayRecord(envelope).text));
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, requests, taken, messages: () => decoded(recordsOf(taken)).map(({ message }) => message) };
}

async function run(source: string, env = {}) {
  const app = program(`import { our } from 'peertail'; ${source}`, env);
  expect(await app.exited).toBe(0);
  return app.stderr.trim().split('\n');
}

test('without a server it warns once', async () => {
  expect(await run('our().ray(1); our().ray(2).green();')).toEqual([
    expect.stringContaining('sends nothing'),
  ]);
});

test('it warns once that dumps are public, redacts, and batches', async () => {
  const { url, requests, messages, taken } = await publicServer();
  const source = "our().ray({ password: 'hunter22' }).green(); our().ray().exception(new Error('x'));";
  expect(await run(source, { PEERTAIL_SIGNAL: url })).toEqual([
    expect.stringMatching(/IP address, become public/),
  ]);
  expect(requests).toMatchObject([{ path: '/api' }]);
  expect(messages()).toEqual(["{ password: '[redacted]' }", expect.stringMatching(/^Error: x/)]);
  expect(taken.join()).not.toContain('hunter22');
});

test('it keeps to 65 KB and 20 requests, and says what is left at the exit', async () => {
  const { url, requests, messages } = await publicServer();
  const warnings = await run(`for (let n = 0; n < 25; n++) our({ url: '${url}' }).ray('x'.repeat(70_000));`);
  expect(requests).toHaveLength(20);
  expect(Math.max(...requests.map(({ bytes }) => bytes))).toBeLessThanOrEqual(65_000);
  expect(messages()[0].slice(-40)).toMatch(/\[cut: \d+ bytes dropped\]$/);
  expect(warnings[1]).toContain('could not send 5 of its dumps');
});

test('it waits out a short Retry-After', async () => {
  const { url, requests, messages } = await publicServer(['1']);
  await run(`our({ url: '${url}' }).ray('x');`);
  expect(messages()).toEqual(['x']);
  expect(requests[1].time - requests[0].time).toBeGreaterThan(990);
});

test('a long Retry-After neither keeps the program alive nor is ignored', async () => {
  const { url, requests } = await publicServer(['3000']);
  expect((await run(`our({ url: '${url}' }).ray('x');`))[1]).toContain('could not send 1');
  expect(requests).toHaveLength(1);
});
