import { expect, test } from 'vitest';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { numbered, pipeTo } from '../../support/peertail.ts';
import { envelope, logged, sourceInProcess } from '../../support/public.ts';

const { open, watch, newSession } = dashboardSuite();

test('a source that is killed shows as disconnected', async () => {
  const { dashboard, page, appender } = await watch(['one']);
  await page.locator('[data-source-state="live"]').waitFor();
  await appender.kill('SIGKILL');
  await expect.poll(() => dashboard.text('[data-source-state="lost"]')).toContain('disconnected');
});

test('a link that cannot be direct says that it is relayed', async () => {
  const session = newSession();
  const dashboard = await open('about:blank');
  await dashboard.page.addInitScript(
    'delete window.RTCPeerConnection; delete window.webkitRTCPeerConnection',
  );
  await dashboard.page.goto(session.link);
  pipeTo(session).write(['one']);
  await dashboard.waitForEntries(1);
  expect(await dashboard.text('[data-path="relayed"]')).toContain('relayed');
});

test('entries that fell out of the journal are counted, also after a reload', async () => {
  const session = newSession();
  const source = sourceInProcess(session.appender, 'brief', 2000);
  for (const line of numbered(1, 100)) {
    source.write([line]);
    source.flush();
  }
  const dashboard = await open(session.link);
  await expect.poll(() => dashboard.messages()).toContain('line 100');
  const missed = 100 - (await dashboard.entryCount());
  expect(missed).toBeGreaterThan(50);
  expect(await dashboard.text('.notices')).toContain(`${missed} entries of brief could not be received`);
  source.end();
  await source.delivered(60_000);
  await source.close();
  await dashboard.page.reload();
  await expect.poll(() => dashboard.text('[data-source-state]')).toContain(`${missed} missed`);
});

test('changes to earlier entries give the same list and index live and after a reload', async () => {
  const session = newSession();
  const source = sourceInProcess(session.appender, 'app');
  const dashboard = await open(session.link);
  const ray = (request) => {
    source.append({ stream: 'ray', kind: 'ray', text: JSON.stringify(request) });
    // So that a reload meets each change in an earlier page than the entry that it changes.
    source.write(numbered(1, 4100, 'filler'));
    source.flush();
  };
  ray(logged('old', 'cleared'));
  ray(envelope('x', 'clear_all'));
  ray(logged('a', 'first'));
  ray(logged('b', 'removed'));
  ray(envelope('a', 'color', { color: 'green' }));
  ray(envelope('a', 'label', { label: 'cart' }));
  ray(envelope('a', 'size', { size: 'lg' }));
  ray(envelope('b', 'remove'));
  source.end();

  for (const _ of ['live', 'reloaded']) {
    await dashboard.page.locator('[data-source-state="ended"]').waitFor();
    // A clear leaves a separator.
    await dashboard.waitForEntries(7 * 4100 + 2);
    expect(await dashboard.search('ray.type:log')).toBe(1);
    expect(await dashboard.rows.evaluate(({ dataset }) => [dataset.color, dataset.size])).toEqual([
      'green',
      'lg',
    ]);
    expect(await dashboard.text('[data-entry-id] .badge')).toBe('cart');
    await expect
      .poll(() => dashboard.text('[data-facet="color"] ul, [data-facet="label"] ul'))
      .toBe('green 1 cart 1');
    expect(await dashboard.search('color:green label:cart')).toBe(1);
    expect(await dashboard.sql(`SELECT message, color FROM logs WHERE "ray.type" = 'log'`)).toEqual([
      ['first', 'green'],
    ]);
    await dashboard.search('');
    await dashboard.page.reload();
  }
});
