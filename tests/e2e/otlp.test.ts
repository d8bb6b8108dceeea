// `--otlp` with OpenTelemetry's own exporters, from the command to a reader.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDashboard } from '../support/dashboard.ts';
import { listenForOtlp } from '../support/otlp.ts';
import { peertail, readJson, startSession } from '../support/peertail.ts';
import { CLI, freePort, onCleanup, ROOT, Running, until } from '../support/processes.ts';
import { released } from '../support/release.ts';

const SHOP = join(ROOT, 'tests/support/otlp-shop.mjs');

function wrap(session, flags: string[], args: string[], env = {}) {
  const command = [process.execPath, ...args];
  return peertail(['--url', session.appenderUrl, '--wait', '60', ...flags, '--', ...command], { env });
}

function expectShop(entries) {
  const find = (start: string) => entries.find(({ message }) => message.startsWith(start));
  const root = find('POST /checkout');
  const charge = find('charge');
  const { trace_id, span_id } = root.fields;
  expect(trace_id).toMatch(/^[\da-f]{32}$/);
  expect(root).toMatchObject({
    level: 'info',
    fields: { 'service.name': 'shop', span_kind: 'server', 'scope.name': 'web', 'scope.version': '1.2' },
  });
  expect(root.fields.duration_ms).toBeGreaterThan(charge.fields.duration_ms);
  expect(charge).toMatchObject({
    level: 'error',
    fields: {
      trace_id,
      parent_span_id: span_id,
      'service.name': 'payments',
      span_name: 'charge',
      span_kind: 'client',
      span_status: 'error',
      span_status_message: 'declined',
      'http.response.status_code': 402,
    },
  });
  expect(find('card is')).toMatchObject({
    level: 'warn',
    fields: { trace_id, span_id, items: 0, gift: false, note: '', total: 9.5, tags: ['a', 'é'] },
  });
  expect(find('retrying').fields).toMatchObject({ span_id: charge.fields.span_id, attempt: 2 });
  expect(find('TypeError')).toMatchObject({
    level: 'error',
    message: expect.stringMatching(/^TypeError: card declined\n +at .*otlp-shop\.mjs:\d+/),
  });
  expect(entries.filter(({ fields }) => fields.trace_id)).toHaveLength(5);
}

test.each([
  ['proto', 'none'],
  ['proto', 'gzip'],
  ['http', 'none'],
  ['http', 'gzip'],
  ['grpc', 'none'],
  ['grpc', 'gzip'],
])('the %s exporters reach a reader, with compression %s', async (exporter, compression) => {
  const session = await startSession();
  const reader = readJson(session);
  const shop = wrap(session, ['--otlp-port', '0'], [SHOP, exporter], {
    OTEL_EXPORTER_OTLP_COMPRESSION: compression,
  });
  expect(await shop.exited).toBe(0);
  await reader.exited;
  expectShop(reader.entries);
});

test('the variables alone set up an SDK, secrets are masked, and a released reader shows it all', async () => {
  const session = await startSession();
  const reader = released(['read', session.readerUrl, '--json', '--until-end']);
  expect(await wrap(session, ['--otlp-port', '0', '--redact'], [SHOP]).exited).toBe(0);
  await reader.exited;
  expectShop(reader.entries);
  expect(reader.stdout).toContain('password');
  expect(reader.stdout).not.toContain('hunter2');
});

test('with listen, a trace across two services opens as a waterfall', async () => {
  const session = await startSession();
  const { url } = await listenForOtlp(session);
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_METRICS_EXPORTER: 'none' };
  expect(await new Running(process.execPath, [SHOP, 'grpc'], { env }).exited).toBe(0);
  const dashboard = await openDashboard(session.link);
  const { page } = dashboard;
  await dashboard.waitForEntries(5);
  await page.getByRole('tab', { name: 'Groups' }).click();
  await page.locator('.groups tbody').getByRole('button').first().click();
  const spans = page.getByRole('list', { name: 'Waterfall' }).locator('li[data-span]');
  await expect
    .poll(() =>
      spans.evaluateAll((all) =>
        all.map(({ dataset, textContent }) => [dataset.depth, dataset.tone, textContent]),
      ),
    )
    .toEqual([
      ['0', undefined, expect.stringContaining('POST /checkout shop')],
      ['1', 'error', expect.stringContaining('charge payments')],
    ]);
  expect(await page.getByRole('list', { name: 'Waterfall' }).locator('li').count()).toBe(5);
});

test('inside another peertail, which streams its output, the port still takes requests', async () => {
  const session = await startSession();
  const reader = readJson(session, []);
  const inner = [CLI, '--url', session.appenderUrl, '--wait', '60', '--otlp-port', '0'];
  expect(await wrap(session, ['--wait', '0'], [...inner, '--', process.execPath, SHOP]).exited).toBe(0);
  await until(() => reader.entries.filter(({ fields }) => fields.trace_id).length === 5);
  expectShop(reader.entries);
});

test("the user's variables stay, with a warning where they lead elsewhere", async () => {
  const session = await startSession();
  const elsewhere = `http://127.0.0.1:${await freePort()}`;
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: elsewhere, OTEL_BSP_SCHEDULE_DELAY: '7' };
  const run = wrap(session, ['--otlp-port', '0', '--wait', '0'], ['-p', 'JSON.stringify(process.env)'], env);
  expect(await run.exited).toBe(0);
  expect(JSON.parse(run.stdout)).toMatchObject({ ...env, OTEL_BLRP_SCHEDULE_DELAY: '100' });
  expect(run.stderr).toContain('OTEL_EXPORTER_OTLP_ENDPOINT is set');
});

test('where the usual port is taken, a command gets another, and listen says so', async () => {
  const taken = createServer((socket) => socket.destroy()).listen(4318, '127.0.0.1');
  onCleanup(() => taken.close());
  await once(taken, 'listening');
  const session = await startSession();
  const run = wrap(session, ['--otlp', '--wait', '0'], ['-p', 'process.env.OTEL_EXPORTER_OTLP_ENDPOINT']);
  expect(await run.exited).toBe(0);
  expect(run.stderr).toContain(`${run.stdout.trim()}, since port 4318 is in use`);
  const listener = peertail(['listen', '--url', session.appenderUrl, '--ray-port', '0', '--otlp']);
  expect(await listener.exited).not.toBe(0);
  expect(listener.stderr).toMatch(/Port 4318 .* in use.*--otlp-port/);
});

test('listen takes exporters that know only their default ports', async () => {
  const session = await startSession();
  const listener = peertail(['listen', '--url', session.appenderUrl, '--ray-port', '0', '--otlp']);
  await listener.waitFor(/:4318, and on port 4317/);
  const reader = readJson(session, []);
  const env = { OTEL_METRICS_EXPORTER: 'none' };
  await Promise.all(
    ['grpc', 'http'].map((name) => new Running(process.execPath, [SHOP, name], { env }).exited),
  );
  await until(() => reader.entries.length === 10);
  expect(new Set(reader.entries.map(({ fields }) => fields.trace_id)).size).toBe(2);
});
