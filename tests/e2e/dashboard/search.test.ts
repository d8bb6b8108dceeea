import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from '../../../reader/decode/parse/json.ts';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';
import { entryLists, filterTexts } from '../../support/filter-cases.ts';
import { numbered, readJson } from '../../support/peertail.ts';

const { watch } = dashboardSuite();
const requests = (count) =>
  json(
    ...Array.from({ length: count }, (_, n) => ({
      msg: `request ${n}`,
      status: n % 4 ? 200 : 500,
      user: { id: `u${n % 3}` },
    })),
  );

test('filters what is held and what arrives, marks the matches, and explains a bad filter', async () => {
  const { dashboard, page, appender } = await watch(['Disk full', 'all well']);
  expect(await dashboard.search('disk OR /ord-\\d+/')).toBe(1);
  appender.write(['nothing', 'sent ord-12']);
  await expect.poll(() => dashboard.messages()).toEqual(['Disk full', 'sent ord-12']);
  expect(await page.locator('[data-entry-id] mark').allTextContents()).toEqual(['Disk', 'ord-12']);

  await dashboard.search('a (b');
  expect(await dashboard.text('[role="alert"]')).toMatch(/position 3.*never closed/);
  await dashboard.search('/(?=x)/');
  expect(await dashboard.text('[role="alert"]')).toContain('RE2');
  expect(await dashboard.messages()).toHaveLength(2);
  expect(await dashboard.search('absent')).toBe(0);
  expect(await dashboard.text('.placeholder')).toContain('No matches');
  await dashboard.button('Show all entries').click();
  await expect.poll(() => dashboard.messages()).toHaveLength(4);
});

test('a search made during a flood misses nothing and doubles nothing', async () => {
  const { dashboard, appender } = await watch(numbered(1, 1000));
  appender.write(numbered(1001, 100_000));
  await dashboard.search('/77$/');
  await dashboard.waitForEntries(100_000);
  const listed = (await dashboard.listed()).map(({ message }) => message);
  expect(listed).toEqual(numbered(1, 100_000).filter((line) => line.endsWith('77')));
});

test('the same expression selects the same entries here and in peertail read', async () => {
  const [entries] = fc.sample(entryLists(150), { seed: 5, numRuns: 1 });
  const lines = entries.map(({ time, level, message, fields }) =>
    stringify({ ...fields, time, level, msg: message }),
  );
  const { dashboard, session, appender } = await watch([]);
  // A command line cannot carry a NUL.
  const filters = fc.sample(
    filterTexts.filter((text) => !text.includes('\0')),
    { seed: 5, numRuns: 14 },
  );
  const readers = filters.map((filter) => readJson(session, ['--until-end', `--filter=${filter}`]));
  appender.write(lines);
  for (const reader of readers) await reader.waitFor(/shop/);
  await dashboard.waitForEntries(lines.length);
  appender.endInput();
  for (const [index, filter] of filters.entries()) {
    await readers[index].exited;
    await dashboard.search(filter);
    expect(await dashboard.listed(), filter).toEqual(readers[index].entries);
  }
  expect(new Set(readers.map((reader) => reader.entries.length)).size).toBeGreaterThan(4);
});

test('completes fields, then their values', async () => {
  const { dashboard, page } = await watch(requests(12));
  const options = () => page.getByRole('listbox').locator('.clip').allTextContents();
  await dashboard.searchBox.pressSequentially('request us');
  await expect.poll(options).toEqual(['user.id:']);
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Tab');
  await expect.poll(options).toEqual(['u0', 'u1', 'u2']);
  await page.getByRole('option', { name: 'u1' }).click();
  expect(await dashboard.searchBox.inputValue()).toBe('request user.id:u1 ');
  await expect.poll(() => dashboard.matchCount()).toBe(4);
});

test('facets count nested fields and their top values, under the filter, and narrow it', async () => {
  const { dashboard, page, appender } = await watch(requests(12));
  await dashboard.button('status 12').click();
  await dashboard.button('user.id 12').click();
  await expect.poll(() => dashboard.text('[data-facet="status"] ul')).toBe('200 9 500 3');
  appender.write(requests(1));
  await dashboard.button('500 4').click();
  await expect.poll(() => dashboard.text('[data-facet="user.id"] ul')).toBe('u0 2 u1 1 u2 1');
  await dashboard.button('u0 2').hover();
  await dashboard.button('Exclude u0').click();
  await expect.poll(() => dashboard.messages()).toEqual(['request 4', 'request 8']);
  await page.getByRole('button', { name: '500', pressed: true }).click();
  expect(await dashboard.searchBox.inputValue()).toBe('-user.id:u0');
});

test('a field seen more than ten times becomes a column, as far as the width allows, and the user has the last word', async () => {
  const { dashboard, page, appender } = await watch(requests(10));
  const columns = () => page.locator('.heading [data-column]').allTextContents();
  await dashboard.button('status 10').waitFor();
  expect(await columns()).toEqual([]);
  appender.write(requests(1));
  await expect.poll(columns).toEqual(['status', 'user.id']);
  await page.setViewportSize({ width: 700, height: 600 });
  await expect.poll(columns).toEqual(['status', 'user.id']);
  await page.setViewportSize({ width: 590, height: 600 });
  await expect.poll(columns).toEqual(['status']);

  await page.setViewportSize({ width: 1440, height: 860 });
  await dashboard.button('Columns').click();
  await page.getByRole('checkbox', { name: 'status' }).uncheck();
  await page.getByRole('checkbox', { name: 'stream' }).check();
  await page.reload();
  await expect.poll(async () => (await columns()).sort()).toEqual(['stream', 'user.id']);
});

test('the details show a tree and the raw text, and any value becomes a filter, a column or a grouping', async () => {
  const order = '{"msg":"paid","order":{"id":9007199254740993,"items":[{"sku":"a/1"},{"sku":"b"}]}}';
  const { dashboard, page } = await watch([...numbered(1, 300), order, ...numbered(301, 600)]);
  const details = page.getByRole('complementary', { name: 'Entry details' });
  const act = (name) => details.getByRole('button', { name, exact: true }).last().click();
  await dashboard.search('paid');
  await dashboard.rows.click();
  await expect.poll(() => dashboard.text('[data-field="order.id"]')).toBe('id 9007199254740993');
  await act('Copy raw text');
  expect(await dashboard.clipboard()).toBe(order);

  await act('Show in context');
  await expect
    .poll(() => dashboard.messages())
    .toEqual(expect.arrayContaining(['line 300', 'paid', 'line 301']));
  const { y } = await page.getByRole('row', { selected: true }).boundingBox();
  expect(y).toBeGreaterThan(300);
  expect(y).toBeLessThan(700);

  await act('items');
  await act('0');
  await details.locator('.node', { hasText: 'a/1' }).getByRole('button', { name: 'Filter by' }).click();
  await expect.poll(() => dashboard.messages()).toEqual(['paid']);
  await act('Show order.id as a column');
  expect(await dashboard.text('[data-entry-id] [data-column="order.id"]')).toBe('9007199254740993');
  await dashboard.search('');
  await act('Exclude this order.id');
  await expect.poll(() => dashboard.matchCount()).toBe(600);
  await dashboard.search('');
  await act('Group by order.id');
  await expect.poll(() => dashboard.text('.groups tbody')).toMatch(/^9007199254740993 \S+ 1 0 0% 0 ms$/);
  await act('order');
  expect(await details.locator('[data-field^="order"]').count()).toBe(0);
});

test('rules give badges and colours in order, can stop later ones, and are remembered', async () => {
  const { dashboard, page } = await watch(requests(2));
  const badges = () =>
    dashboard.rows.evaluateAll((rows) =>
      rows.map((row) => [...row.querySelectorAll('.badge')].map((b) => b.textContent)),
    );
  await dashboard.button('Rules').click();
  for (const [filter, badge] of [
    ['status>=500', 'down'],
    ['request', 'http'],
    ['user.id:u1', ''],
    ['ms>', 'bad'],
  ]) {
    await dashboard.button('Add a rule').click();
    await page.getByRole('textbox', { name: 'Filter' }).last().fill(filter);
    await page.getByLabel('Badge').last().fill(badge);
  }
  await page.getByLabel('Colour').nth(2).selectOption('purple');
  await expect.poll(() => dashboard.text('dialog [role="alert"]')).toContain('a value is missing');
  await expect.poll(badges).toEqual([['down', 'http'], ['http']]);
  await page.getByLabel('Stop here').first().check();
  await page.reload();
  await expect.poll(badges).toEqual([['down'], ['http']]);
  expect(await dashboard.rows.last().getAttribute('data-color')).toBe('purple');
});
