import { expect, test } from 'vitest';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { numbered, peertail, pipeTo, readJson } from '../../support/peertail.ts';
import { publicStream } from '../../support/public.ts';
import { bareFellow, rename, select } from '../../support/together.ts';

const { watch, open } = dashboardSuite();

test('the top bar and the appender name each reader, and names stay text', async () => {
  const { dashboard, page, session, appender } = await watch(['one']);
  await appender.waitFor(/Guest \d+ joined, in a browser\./);
  const other = await open(session.link);
  await other.waitForEntries(1);
  await rename(other, '<b>Front</b> desk');
  await appender.waitFor(/Guest \d+ is now <b>Front<\/b> desk\./);
  await expect.poll(() => dashboard.text('[data-others]')).toContain('<b>Front</b> desk');

  const terminal = readJson(session, ['--name', 'build\x1b[2Jbox']);
  peertail(['mcp', session.link, '--name', 'helper']);
  await appender.waitFor(/build\ufffd\[2Jbox joined, in a terminal\./);
  await appender.waitFor(/helper joined, as a coding agent\./);
  await dashboard.button(/^Who is here/).click();
  const listed = async () => (await page.locator('.readers li .muted').allTextContents()).sort();
  await expect.poll(listed).toEqual(['as a coding agent', 'in a browser', 'in a terminal']);
  terminal.child.kill();
  await expect.poll(listed).toEqual(['as a coding agent', 'in a browser']);

  await other.page.reload();
  await expect.poll(() => dashboard.text('.readers')).toContain('<b>Front</b> desk');
  expect(appender.stdout).toBe('one\n');
  expect(await dashboard.entryCount()).toBe(1);
});

test('Look here offers the filter, tab and entry, and Back returns to the view that was left', async () => {
  const { dashboard, session } = await watch(numbered(1, 500));
  const other = await open(session.link);
  await other.waitForEntries(500);
  await other.search('/line 49\\d/');
  await select(other, 'line 495');
  await dashboard.search('/line 7\\d$/');
  await select(dashboard, 'line 72');
  await dashboard.button('Look here').waitFor();
  expect(await other.text('.offer')).toBe('');

  await dashboard.button('Look here').click();
  await other.button('Go there').waitFor();
  expect(await other.searchBox.inputValue()).toBe('/line 49\\d/');
  await other.button('Go there').click();
  await expect.poll(() => other.text('.full-message')).toBe('line 72');
  expect(await other.searchBox.inputValue()).toBe('/line 7\\d$/');
  await other.page.goBack();
  await expect.poll(() => other.text('.full-message')).toBe('line 495');
  expect(await other.searchBox.inputValue()).toBe('/line 49\\d/');

  await dashboard.tab('Patterns').click();
  await other.button('Close details').click();
  await dashboard.button('Look here').click();
  await other.button('Go there').click();
  await expect.poll(() => other.tab('Patterns').getAttribute('aria-selected')).toBe('true');
  await other.page.goBack();
  await expect.poll(() => other.messages()).toEqual(numbered(490, 499));
  await expect.poll(() => other.text('.detail')).toBe('');
});

test('an offer of the SQL tab names no entry, and an avatar skips what cannot be seen', async () => {
  const { dashboard, session } = await watch(['one']);
  const fellow = await bareFellow(session.reader, '\u200f laptop');
  await expect.poll(() => dashboard.text('.people .avatar')).toBe('L');
  await select(dashboard, 'one');
  await dashboard.tab('SQL').click();
  await dashboard.button('Look here').click();
  await expect.poll(() => fellow.heard).toContainEqual({ type: 'look', view: '&tab=sql' });
});

test('a tab tells its fellows nothing of its view unasked', async () => {
  const { dashboard, session } = await watch(['secret word']);
  const fellow = await bareFellow(session.reader, 'listener');
  await dashboard.search('secret');
  await select(dashboard, 'secret word');
  await dashboard.button('Look here').click();
  await expect.poll(() => fellow.heard.at(-1).type).toBe('look');
  expect(JSON.stringify(fellow.heard.slice(0, -1))).not.toMatch(/secret|entry/);
});

test('a reader that floods is cut off, and the others go on', async () => {
  const { dashboard, session, appender } = await watch(['one']);
  const fellow = await bareFellow(session.reader);
  const other = await open(session.link);
  const [link] = fellow.links;
  for (let n = 0; n < 500; n++) link.send(Buffer.from(`{"type":"here","kind":"browser","name":"n${n}"}\n`));
  await expect.poll(() => fellow.ends).toContain('it sent too many messages');
  await expect.poll(() => dashboard.text('.notices')).toContain('Cut off another reader');
  appender.write(['two']);
  await dashboard.waitForEntries(2);
  await other.button('Look here').click();
  await dashboard.button('Go there').waitFor();
});

test('the public stream has no names, offers or notes', async () => {
  const stream = await publicStream(['--no-archive']);
  const appender = pipeTo(stream);
  appender.write(['one']);
  const [tab] = [await open(stream.readerUrl), await open(stream.readerUrl)];
  await select(tab, 'one');
  await expect.poll(() => tab.text('[data-others]')).toContain('1 other reading');
  await tab.button('Settings').click();
  await tab.page.getByLabel('Theme').waitFor();
  expect(await tab.text()).not.toMatch(/Add note|Look here|Your name|Guest/);
  expect(appender.stderr).not.toContain('joined');
});

test('on a phone, company leaves room to read the filter', async () => {
  const phone = { viewport: { width: 390, height: 780 }, isMobile: true, hasTouch: true };
  const { dashboard, session } = await watch(['one'], phone);
  await open(session.link);
  await dashboard.button('Look here').waitFor();
  await dashboard.search('status>=500 region:ap');
  await dashboard.searchBox.blur();
  expect(await dashboard.searchBox.evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);
});
