import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';

const { watch, origin } = dashboardSuite();
const MARKUP = `<img src=x onerror="window.ran=1"><b id="injected">'";--`;

test('markup in a message, a field, a source or a rule is shown and never run', async () => {
  const lines = json(
    ...Array.from({ length: 11 }, (_, n) => ({
      msg: MARKUP,
      [MARKUP]: MARKUP,
      n,
      url: 'javascript:window.ran=1',
      site: origin(),
    })),
  );
  const { dashboard, page } = await watch(lines, { args: ['--name', MARKUP] });
  const untouched = async () =>
    expect(
      await page.evaluate(
        '[window.ran, document.querySelector("#injected, img[src=x], a[href^=javascript]")]',
      ),
    ).toEqual([undefined, null]);
  await dashboard.button('Rules').click();
  await dashboard.button('Add a rule').click();
  await page.getByRole('textbox', { name: 'Filter' }).fill('n:*');
  await page.getByLabel('Badge').fill('<b id="injected">');
  await page.keyboard.press('Escape');
  await dashboard.rows.last().locator('.time').click();
  expect(await dashboard.text('.full-message .message')).toBe(MARKUP);
  expect(await dashboard.text('[data-source-state]')).toContain(MARKUP);
  expect(await page.locator('[data-field="site"] a').getAttribute('href')).toBe(origin());
  await dashboard.button(`${MARKUP} 11`).last().click();
  await dashboard.button(`Filter by this ${MARKUP}`).click();
  await expect.poll(() => dashboard.text('.tally')).toBe('11 of 11 entries');
  await untouched();

  await dashboard.button(`Group by ${MARKUP}`).last().click();
  await dashboard.button(MARKUP).click();
  await expect.poll(() => page.locator('.timeline li').count()).toBe(11);
  await untouched();
  expect(await dashboard.sql(`SELECT DISTINCT source, "${MARKUP.replaceAll('"', '""')}" FROM logs`)).toEqual([
    [MARKUP, MARKUP],
  ]);
  await untouched();
  await page.goto(origin());
  await expect.poll(() => dashboard.text('.stored')).toContain(MARKUP);
  await untouched();
});

test('the policy stops a script that did get into the page', async () => {
  const { dashboard, page } = await watch(['one']);
  await page.evaluate(() =>
    document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = 1' })),
  );
  await expect.poll(() => dashboard.errors.length).toBe(1);
  dashboard.errors.length = 0;
  expect(await page.evaluate('window.ran')).toBeUndefined();
});

test('a regex that would backtrack for ever, and an entry of megabytes, leave the page working', async () => {
  const hard = `${'a'.repeat(5000)}!`;
  const { dashboard, appender } = await watch([hard, 'b'.repeat(3_000_000)]);
  expect(await dashboard.search('/(a+)+$/ OR /(a|aa)+!/')).toBe(1);
  appender.write([hard]);
  await expect.poll(() => dashboard.matchCount()).toBe(2);
  expect(await dashboard.search('bbb')).toBe(1);
  await dashboard.rows.click();
  expect(await dashboard.text('.full-message .more')).toBe('2,900,000 more characters');
});
