import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { openDashboard, profileOnDisk } from '../../support/dashboard.ts';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { numbered, pipeTo } from '../../support/peertail.ts';
import { tempDir } from '../../support/processes.ts';

const { watch, open, newSession, origin } = dashboardSuite();
const messagesOf = async (dashboard) => (await dashboard.listed()).map(({ message }) => message);

test('entries survive a browser restart with the appender gone, on plain http and with two tabs', async () => {
  const session = newSession();
  // A name other than localhost makes the page an insecure context, as it is on another machine.
  const link = session.link.replace('127.0.0.1', 'elsewhere.test');
  const folder = tempDir();
  const start = () => profileOnDisk(folder, ['--host-resolver-rules=MAP elsewhere.test 127.0.0.1']);
  const profile = await start();
  const tabs = [await openDashboard(link, profile), await openDashboard(link, profile)];
  expect(await tabs[0].page.evaluate('isSecureContext')).toBe(false);
  const appender = pipeTo(session);
  appender.write(numbered(1, 20_000));
  for (const tab of tabs) await tab.waitForEntries(20_000);
  await tabs[1].button('Share').click();
  await tabs[1].page.getByText('Link copied').waitFor();
  appender.endInput();
  await appender.exited;
  await profile.close();

  const again = await openDashboard(link, await start());
  await again.waitForEntries(20_000);
  expect(await messagesOf(again)).toEqual(numbered(1, 20_000));
  expect(await again.search('"line 1999"')).toBe(11);
  expect(await again.page.locator('[data-source-state="ended"]').count()).toBe(1);
});

test('a reload goes on where it left off', async () => {
  const { dashboard, page, appender, session } = await watch(numbered(1, 1));
  for (let n = 2; n <= 20; n++) {
    appender.write(numbered(n, n));
    await dashboard.waitForEntries(n);
  }
  await page.goto('about:blank');
  appender.write(numbered(21, 200));
  await page.goto(session.link);
  await dashboard.waitForEntries(200);
  expect(await messagesOf(dashboard)).toEqual(numbered(1, 200));
});

test('cleared entries stay gone after a reload, although the appender still has them', async () => {
  const { dashboard, page, appender } = await watch(numbered(1, 100));
  await dashboard.sql('SELECT 1');
  await page.getByRole('tab', { name: 'Logs' }).click();
  const database = page.workers().find((worker) => worker.url().includes('duckdb'));
  const freed = new Promise((resolve) => database.once('close', resolve));
  await dashboard.button('Clear').click();
  await freed;
  await dashboard.waitForEntries(0);
  appender.write(['after']);
  await dashboard.waitForEntries(1);
  await page.reload();
  appender.write(['later']);
  await expect.poll(() => dashboard.messages()).toEqual(['after', 'later']);
  expect(await dashboard.sql('SELECT message FROM logs')).toEqual([['after'], ['later']]);
});

test('the landing page lists stored sessions, opens them and deletes them', async () => {
  const { dashboard, page, appender, session } = await watch(numbered(1, 5));
  appender.endInput();
  await appender.exited;
  await page.goto(origin());
  await page.getByRole('link', { name: 'shop 5 entries' }).click();
  await dashboard.waitForEntries(5);
  await page.goto(origin());
  await dashboard.button('Delete shop').click();
  await page.getByText('Stored in this browser').waitFor({ state: 'detached' });
  await page.goto(session.link);
  await page.getByText('Waiting for a program').waitFor();
  expect(await dashboard.sql('SELECT count(*) FROM logs')).toEqual([['0']]);
});

test('a full quota gives a notice, and the page goes on in memory', async () => {
  const session = newSession();
  const dashboard = await open('about:blank');
  const client = await dashboard.page.context().newCDPSession(dashboard.page);
  await client.send('Storage.overrideQuotaForOrigin', { origin: origin(), quotaSize: 200_000 });
  await dashboard.page.goto(session.link);
  const appender = pipeTo(session);
  appender.write(Array.from({ length: 2000 }, () => randomBytes(500).toString('hex')));
  await expect.poll(() => dashboard.text('.notices')).toContain('storage is full');
  appender.write(['still here']);
  await dashboard.waitForEntries(2001);
  expect(await dashboard.search('"still here"')).toBe(1);
});
