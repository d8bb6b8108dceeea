import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';

const { watch } = dashboardSuite();
const requests = json({ msg: 'fine', status: 200, job: 'a' }, { msg: 'broken', status: 503, job: 'b' });

test('a mistaken filter is one click from what was meant, and Tab takes the first completion', async () => {
  const { dashboard } = await watch(requests);
  expect(await dashboard.search('stauts >= 500')).toBe(0);
  await dashboard.button('status>=500').click();
  await expect.poll(() => dashboard.messages()).toEqual(['broken']);
  await dashboard.searchBox.fill('sta');
  await dashboard.page.getByRole('option', { name: 'status:' }).waitFor();
  await dashboard.searchBox.press('Tab');
  expect(await dashboard.searchBox.inputValue()).toBe('status:');
});

test('a reload keeps the tab and the group, and Back goes through the views, a filter at a time', async () => {
  const { dashboard, page, session } = await watch(requests);
  for (const typed of ['b', 'bro']) {
    await dashboard.searchBox.fill(typed);
    await page.waitForURL(`${session.link}&q=${typed}`);
  }
  await dashboard.button('Group by job').click();
  await dashboard.button('b').click();
  await page.waitForURL(`${session.link}&q=bro&tab=groups&by=job&group=b`);
  await page.reload();
  await expect.poll(() => dashboard.text('.timeline')).toContain('broken');
  await page.goBack();
  await page.getByRole('table', { name: 'Groups' }).waitFor();
  await page.goBack();
  await page.getByRole('tab', { name: 'Logs', selected: true }).waitFor();
  await page.goBack();
  await expect.poll(() => dashboard.messages()).toEqual(['fine', 'broken']);
  expect(page.url()).toBe(session.link);
});

test('Clear can be undone, in storage too, with what came meanwhile, until its time is up', async () => {
  const { dashboard, page, appender } = await watch(['one', 'two']);
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await dashboard.button('Clear').click();
  appender.write(['three']);
  await expect.poll(() => dashboard.messages()).toEqual(['three']);
  await page.clock.runFor(9000);
  await dashboard.button('Undo').click();
  await page.clock.resume();
  await expect.poll(() => dashboard.messages()).toEqual(['one', 'two', 'three']);
  appender.endInput();
  await appender.exited;
  await page.reload();
  await expect.poll(() => dashboard.messages()).toEqual(['one', 'two', 'three']);
  await dashboard.button('Clear').click();
  await page.clock.runFor(10_000);
  await dashboard.button('Undo').waitFor({ state: 'detached' });
  expect(await dashboard.entryCount()).toBe(0);
});

test('Clear can still be undone after a double click, and after a click on the empty list', async () => {
  const { dashboard } = await watch(['one', 'two']);
  await dashboard.page.clock.install();
  await dashboard.page.clock.pauseAt(Date.now() + 60_000);
  await dashboard.button('Clear').dblclick();
  await dashboard.waitForEntries(0);
  await dashboard.button('Clear').click();
  await dashboard.button('Undo').click();
  await dashboard.page.clock.resume();
  await expect.poll(() => dashboard.messages()).toEqual(['one', 'two']);
});
