import { expect, test } from 'vitest';
import { archiveLines, startArchiver } from '../../support/archive.ts';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { numbered } from '../../support/peertail.ts';
import { tempDir } from '../../support/processes.ts';
import { logged, publicStream } from '../../support/public.ts';

const { open, newSession } = dashboardSuite();

test('with every appender gone, the archive gives the latest entries, a search, and the rest by scrolling', async () => {
  const session = newSession();
  const data = ['--data', tempDir()];
  const first = await startArchiver(session, data);
  await archiveLines(session, numbered(1, 3500));
  // A restart, so that everything comes from the store.
  await first.kill();
  await startArchiver(session, data);
  const dashboard = await open(session.link);
  const { page } = dashboard;
  await dashboard.waitForEntries(1000);
  expect(await dashboard.text('[data-path="archiver"]')).toContain('from the archive');

  expect(await dashboard.search('/^line 7$/')).toBe(0);
  await dashboard.button('Search the archive').click();
  await expect.poll(() => dashboard.messages()).toEqual(['line 7']);
  await dashboard.search('');

  const toTop = async () => {
    await page.getByRole('grid').press('Home');
    return page.locator('[data-archive]').getAttribute('data-archive');
  };
  await expect.poll(toTop, { interval: 300 }).toBe('done');
  expect((await dashboard.listed()).map(({ message }) => message)).toEqual(numbered(1, 3500));

  await dashboard.button('Clear').click();
  await dashboard.waitForEntries(0);
  await page.reload();
  await dashboard.button('Load older entries').waitFor();
  expect(await dashboard.sql('SELECT count(*) FROM logs')).toEqual([['0']]);
  await page.getByRole('tab', { name: 'Logs' }).click();
  await dashboard.button('Load older entries').click();
  await dashboard.waitForEntries(1000);
});

test('the public page says that it is public, and shows a posted dump', async () => {
  const { server, post } = await publicStream();
  const dashboard = await open(`${server.origin}/public`);
  await expect
    .poll(() => dashboard.text('.notices'))
    .toContain(`peertail --public --signal ${server.origin} --`);
  expect((await post([logged('one', 'hello everyone')])).ok).toBe(true);
  await expect.poll(() => dashboard.text('[data-entry-id]')).toContain('hello everyone');
});
