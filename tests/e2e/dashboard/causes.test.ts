import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';
import { pipeTo } from '../../support/peertail.ts';

const { watch, open } = dashboardSuite();
const START = Date.UTC(2026, 0, 1);

/** One in ten fails, all in one region. The last fifth are of another build. */
const payments = json(
  ...Array.from({ length: 1000 }, (_, n) => ({
    time: START + n * 100,
    level: n % 10 ? 'info' : 'error',
    msg: n % 10 ? `payment ${n} accepted` : `payment ${n} refused after ${n % 7} ms`,
    region: n % 10 ? `us-${n % 3}` : 'eu-3',
    build: n < 800 ? 'old' : 'canary',
    half: Math.floor(n / 30) % 2 ? 'a' : 'b',
  })),
);

test('patterns are counted, shown, hidden, and marked when the latest run brings them', async () => {
  const { dashboard, page, session } = await watch(payments);
  const patterns = async () =>
    (await page.locator('.patterns li').allTextContents()).map((text) => text.trim());
  await dashboard.tab('Patterns').click();
  await expect
    .poll(patterns)
    .toEqual(['900 info payment <*> accepted', '100 error payment <*> refused after <*> ms']);

  await dashboard.button('payment <*> refused after <*> ms').click();
  await expect.poll(() => dashboard.matchCount()).toBe(100);
  expect(await dashboard.tab('Logs').getAttribute('aria-selected')).toBe('true');
  await page.goBack();
  await dashboard.button('Hide payment <*> accepted').click();
  await expect.poll(patterns).toEqual(['100 error payment <*> refused after <*> ms']);
  await dashboard.button('Show payment <*> accepted again').click();

  pipeTo(session, ['--name', 'shop']).write(['payment 1 accepted', '<b>disk is full']);
  await expect
    .poll(patterns)
    .toEqual([
      '901 info payment <*> accepted',
      '100 error payment <*> refused after <*> ms',
      '1 info new <b>disk is full',
    ]);
});

test('Compare explains the errors, a filter, a range and a run, or says that nothing stands out', async () => {
  const { dashboard, page, session } = await watch(payments);
  const found = () => dashboard.text('.causes');
  await dashboard.tab('Compare').click();
  await expect.poll(found).toContain('region=eu-3 100% of these 0% of the others');
  await dashboard.search('-@pattern:"noise <*>"');
  await expect.poll(found).toContain('pattern payment <*> refused after <*> ms 100% of these');
  await dashboard.search('region:eu-3');
  await expect.poll(found).toContain('level=error 100% of these');
  await dashboard.search('half:a');
  await expect.poll(found).toContain('Nothing stands out');

  await dashboard.search('');
  await expect.poll(found).toContain('region=eu-3');
  const { x, y, width } = await page.getByRole('slider').boundingBox();
  await page.mouse.move(x + width * 0.805, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.995, y + 10);
  await page.mouse.up();
  await expect.poll(found).toContain('build=canary 100% of these 0% of the others');
  await dashboard.button('build=canary').click();
  await expect.poll(() => dashboard.searchBox.inputValue()).toMatch(/^time>=.* build=canary$/);

  await dashboard.search('');
  for (const [index, build] of ['first', 'second'].entries()) {
    pipeTo(session, ['--name', 'job']).write(
      json(...Array.from({ length: 100 }, () => ({ msg: 'step', build }))),
    );
    await dashboard.waitForEntries(1100 + index * 100);
  }
  await dashboard.tab('Compare').click();
  await page.getByRole('combobox', { name: 'Selection' }).selectOption({ index: 3 });
  await expect.poll(found).toMatch(/The others: 100 .*build=second 100% of these/);
  await page.getByRole('combobox', { name: 'With' }).selectOption('rest');
  await expect.poll(found).toContain('The others: 1,100');
  const colleague = await open(page.url());
  await expect.poll(() => colleague.text('.causes')).toContain('The others: 1,100');
});
