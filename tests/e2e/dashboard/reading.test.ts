import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';
import { numbered, pipeTo } from '../../support/peertail.ts';

const { watch } = dashboardSuite();

/** The first row in sight, and where it is on the screen. */
function inSight(page) {
  return page.getByRole('grid').evaluate((grid) => {
    const row = [...grid.querySelectorAll('[data-entry-id]')].find(
      (one) => one.getBoundingClientRect().top >= grid.getBoundingClientRect().top,
    );
    return { message: row.querySelector('.message').textContent, top: row.getBoundingClientRect().top };
  });
}

function lastIsInSight(page, message) {
  return page.getByRole('grid').evaluate((grid, wanted) => {
    const row = [...grid.querySelectorAll('[data-entry-id]')].at(-1);
    return (
      row.querySelector('.message').textContent === wanted &&
      row.getBoundingClientRect().bottom <= grid.getBoundingClientRect().bottom + 1
    );
  }, message);
}

async function scrollUp(page, pixels) {
  const scrolled = page
    .getByRole('grid')
    .evaluate((grid) => new Promise((done) => grid.addEventListener('scrollend', () => done(true))));
  await page.getByRole('grid').hover();
  await page.mouse.wheel(0, -pixels);
  await scrolled;
  await page.locator('[data-new]').waitFor();
}

test('follows the tail, holds still under a flood once scrolled up, and counts what is new', async () => {
  const { dashboard, page, appender } = await watch(numbered(1, 500));
  await expect.poll(() => lastIsInSight(page, 'line 500')).toBe(true);
  await scrollUp(page, 300);
  const held = await inSight(page);
  appender.write(numbered(501, 50_000));
  await dashboard.waitForEntries(50_000);
  expect(await inSight(page)).toEqual(held);
  expect(await dashboard.rows.count()).toBeLessThan(200);
  await dashboard.button('49,500 new').click();
  await expect.poll(() => lastIsInSight(page, 'line 50000')).toBe(true);
});

test('scrolls through rows of uneven height without a jump, and the scrollbar reaches both ends', async () => {
  const { page, dashboard } = await watch(
    json(...numbered(1, 2000).map((line, n) => ({ msg: line + '\nmore'.repeat(n % 3) }))),
  );
  await scrollUp(page, 100);
  const grid = page.getByRole('grid');
  for (let turn = 0; turn < 25; turn++) {
    await expect.poll(() => grid.evaluate((element) => element.scrollTop)).toBeGreaterThan(250);
    const { message, top } = await inSight(page);
    await grid.evaluate((element) => element.scrollBy(0, -250));
    await expect.poll(() => grid.evaluate((element) => element.scrollTop)).toBeGreaterThan(250);
    const row = dashboard.rows.filter({ has: page.getByText(message, { exact: true }) });
    expect((await row.boundingBox()).y).toBeCloseTo(top + 250, 0);
  }
  const bar = await page.locator('.scrollbar').boundingBox();
  await page.mouse.move(bar.x + 7, bar.y + bar.height / 2);
  await page.mouse.down();
  await expect
    .poll(async () => Math.abs((await inSight(page)).message.match(/\d+/)[0] - 1000))
    .toBeLessThan(50);
  await page.mouse.move(bar.x + 7, 0);
  await expect.poll(async () => (await inSight(page)).message).toBe('line 1');
  await page.mouse.move(bar.x + 7, bar.y + bar.height);
  await expect.poll(() => lastIsInSight(page, 'line 2000\nmore')).toBe(true);
});

test('pause keeps the list as it is, and resume loses nothing', async () => {
  const { dashboard, appender } = await watch(numbered(1, 3));
  await dashboard.button('Pause').click();
  await dashboard.button('Paused, 0 new').waitFor();
  appender.write(numbered(4, 6));
  await dashboard.button('Paused, 3 new').waitFor();
  expect(await dashboard.messages()).toEqual(numbered(1, 3));
  await dashboard.button('Resume').click();
  await expect.poll(() => dashboard.messages()).toEqual(numbered(1, 6));
});

test('beyond the limit the oldest go, with a notice, but not from under the reader', async () => {
  const { dashboard, page, appender } = await watch(numbered(1, 500));
  await dashboard.button('Settings').click();
  await page.getByLabel('Keep at most').selectOption('10,000 entries');
  await page.keyboard.press('Escape');
  await scrollUp(page, 300);
  const held = await inSight(page);
  appender.write(numbered(501, 150_000, 'a longer line, so that a batch holds fewer of them:'));
  appender.endInput();
  await page.locator('[data-source-state="ended"]').waitFor();
  const [[count, newest]] = await dashboard.sql(
    "SELECT count(*), max(split_part(message, ': ', 2)::INT) FROM logs",
  );
  expect(newest).toBe('150000');
  expect(Number(count)).toBeLessThanOrEqual(10_000);
  await page.getByRole('tab', { name: 'Logs' }).click();
  await dashboard.waitForEntries(Number(count));
  await expect
    .poll(() => dashboard.text('.notices'))
    .toContain(`The oldest ${(150_000 - count).toLocaleString('en-US')} entries were dropped`);
  expect((await inSight(page)).message).toBe(held.message);
});

test('entries that are older but arrive later go above', async () => {
  const { session, dashboard, page, appender } = await watch(['first']);
  const slow = pipeTo(session, ['--name', 'slow']);
  slow.write(['second']);
  await dashboard.waitForEntries(2);
  appender.write(['third']);
  await dashboard.waitForEntries(3);
  slow.child.kill('SIGSTOP');
  await dashboard.page.goto('about:blank');
  const client = await page.context().newCDPSession(page);
  await client.send('Storage.clearDataForOrigin', {
    origin: new URL(session.link).origin,
    storageTypes: 'indexeddb',
  });
  await page.goto(session.link);
  await expect.poll(() => dashboard.messages()).toEqual(['first', 'third']);
  slow.child.kill('SIGCONT');
  await expect.poll(() => dashboard.messages()).toEqual(['first', 'second', 'third']);
});

test('shows ANSI colours and several lines, wraps on request, and gives local or UTC time', async () => {
  const lines = [
    '\x1b[38;2;1;2;3mtinted\x1b[0m plain',
    ...json({ time: '2026-01-02T03:04:05.678Z', msg: 'one\ntwo' }),
    'long '.repeat(200),
  ];
  const { dashboard, page } = await watch(lines, { timezoneId: 'Asia/Tokyo' });
  const height = async (row) => (await dashboard.rows.nth(row).boundingBox()).height;
  expect(await page.getByText('tinted').evaluate((span) => getComputedStyle(span).color)).toBe(
    'rgb(1, 2, 3)',
  );
  // The first row has the run's divider too.
  const oneLine = await height(2);
  expect(oneLine).toBeLessThan(30);
  expect(await height(1)).toBeGreaterThan(1.8 * oneLine);
  await dashboard.button('Wrap').click();
  expect(await height(2)).toBeGreaterThan(4 * oneLine);

  expect(await dashboard.rows.nth(1).textContent()).toContain('12:04:05.678');
  await dashboard.button('Settings').click();
  await page.getByLabel('Time zone').selectOption('UTC');
  expect(await dashboard.rows.nth(1).textContent()).toContain('03:04:05.678');
});

test('can be used by keyboard alone', async () => {
  const { dashboard, page } = await watch(numbered(1, 300));
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press('l', 'ArrowUp', 'k');
  expect(await dashboard.text('.full-message')).toBe('line 299');
  const active = await page.getByRole('grid').getAttribute('aria-activedescendant');
  expect(await page.locator(`#${active}`).getAttribute('aria-rowindex')).toBe('299');
  await press('Escape', 'Home');
  await expect.poll(async () => (await inSight(page)).message).toBe('line 1');
  await press('End', '/', '4', '2', 'Enter');
  await expect.poll(() => dashboard.messages()).toEqual(['line 42', 'line 142', 'line 242']);
  await press('Escape', '?');
  await page.getByRole('dialog', { name: 'Keyboard' }).waitFor();
});

test('fits a phone, follows the system theme, and names every control', async () => {
  const phone = {
    viewport: { width: 375, height: 667 },
    isMobile: true,
    hasTouch: true,
    colorScheme: 'dark',
  };
  const { dashboard, page } = await watch(json({ msg: 'paid', user: { id: 7 } }), phone);
  await dashboard.rows.first().tap();
  await dashboard.button('Filter by this user.id').tap();
  expect(await dashboard.searchBox.inputValue()).toBe('user.id:7');
  for (const name of ['Share', 'Settings', 'Columns', 'Close details']) {
    const box = await dashboard.button(name).boundingBox();
    expect(box.x + box.width).toBeLessThanOrEqual(375);
  }
  await dashboard.button('Sidebar').tap();
  const controls = (await page.locator('body').ariaSnapshot()).match(
    /- (button|link|textbox|searchbox|combobox|slider)\b.*/g,
  );
  expect(controls.length).toBeGreaterThan(20);
  expect(controls.filter((control) => !control.includes('"'))).toEqual([]);

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).toBe('rgb(16, 19, 23)');
  await dashboard.button('Settings').tap();
  await page.getByLabel('Theme').selectOption('Light');
  expect(await background()).toBe('rgb(255, 255, 255)');
});
