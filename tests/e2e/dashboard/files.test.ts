import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { peertail } from '../../support/peertail.ts';
import { freePort, tempDir } from '../../support/processes.ts';

const { watch, open, origin } = dashboardSuite();
const at = (second: number, text: string) => `2026-01-01T00:00:0${second}Z INFO ${text}`;
const PICTURE = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');

test('dropped files, plain or gzipped, are merged by their times, and one that is no log says so', async () => {
  const dashboard = await open(origin());
  await dashboard.drop({ 'cat.png': PICTURE });
  await expect.poll(() => dashboard.text('[role="alert"]')).toContain('cat.png is not a log file');
  await dashboard.drop({
    'a.log': [at(1, 'one'), 'no time', at(4, 'four')].join('\n'),
    'b.log.gz': gzipSync(Buffer.from(`\ufeff${at(2, 'twö')}\n${at(3, 'three')}\n`, 'utf16le')),
    'cat.png': PICTURE,
  });
  await expect.poll(() => dashboard.messages()).toEqual(['one', 'no time', 'twö', 'three', 'four']);
  await expect.poll(() => dashboard.text('.notices')).toContain('cat.png is not a log file');
  expect(await dashboard.search('source:b.log.gz')).toBe(2);
});

test('after a reload, the start page names the files that it has lost', async () => {
  const dashboard = await open(origin());
  await dashboard.drop({ 'a.log': 'one', 'b.log': 'two' });
  await dashboard.waitForEntries(2);
  await dashboard.search('one');
  await dashboard.page.reload();
  await expect.poll(() => dashboard.text('.landing .notice')).toContain('Open a.log and b.log again');
});

test('a long file shows its progress', async () => {
  const dashboard = await open(origin());
  const progress = dashboard.page.waitForFunction(() => document.querySelector('progress')?.value);
  await dashboard.drop({
    'long.log.gz': gzipSync(Array.from({ length: 200_000 }, (_, n) => `line ${n * 7919}\n`).join('')),
  });
  expect(await (await progress).jsonValue()).toBeLessThan(1);
  await dashboard.waitForEntries(200_000);
  await dashboard.page.getByRole('progressbar').waitFor({ state: 'detached' });
});

test('a drop asks before it takes the place of a live session, to which Back returns', async () => {
  const { dashboard, page } = await watch(['live']);
  await dashboard.drop({ 'a.log': 'filed' });
  await dashboard.button('Stay').click();
  expect(await dashboard.messages()).toEqual(['live']);
  await dashboard.drop({ 'a.log': 'filed' });
  await dashboard.button('Open the file').click();
  await expect.poll(() => dashboard.messages()).toEqual(['filed']);
  await Promise.all([page.waitForEvent('load'), page.evaluate(() => history.back())]);
  await expect.poll(() => dashboard.messages()).toEqual(['live']);
});

test('a live source can be ordered by the times that it states', async () => {
  const { dashboard, page, appender } = await watch([at(3, 'three'), 'no time', at(1, 'one')]);
  const order = async (name: string) => {
    await dashboard.button('Settings').click();
    await page.getByRole('combobox', { name: 'Order by' }).selectOption(name);
    await page.keyboard.press('Escape');
  };
  await order('Stated time');
  await expect.poll(() => dashboard.messages()).toEqual(['one', 'three', 'no time']);
  await dashboard.search('-three');
  appender.write([at(2, 'two')]);
  await expect.poll(() => dashboard.messages()).toEqual(['one', 'two', 'no time']);
  await order('Time received');
  await expect.poll(() => dashboard.messages()).toEqual(['no time', 'one', 'two']);
});

test('files that `peertail open` serves are no runs: they have no divider or menu, and no new pattern', async () => {
  const cwd = tempDir();
  writeFileSync(join(cwd, 'a.log'), at(1, 'paid'));
  writeFileSync(join(cwd, 'b.log'), at(2, 'cache is warm'));
  const args = ['open', 'a.log', 'b.log', '--port', `${await freePort()}`];
  const [, link = ''] = await peertail(args, { cwd }).waitFor(/Watch at (\S+)\n/);
  const dashboard = await open(link);
  await dashboard.waitForEntries(2);
  await expect.poll(() => dashboard.messages()).toEqual(['paid', 'cache is warm']);
  expect(await dashboard.page.locator('[data-divider], .run-choice').count()).toBe(0);
  await dashboard.tab('Patterns').click();
  await expect.poll(() => dashboard.text('.causes .tally')).toBe('2 patterns');
});
