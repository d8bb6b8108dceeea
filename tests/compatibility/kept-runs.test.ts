import { expect, test } from 'vitest';
import { newProfile, openDashboard } from '../support/dashboard.ts';
import { directory } from '../support/directory.ts';
import { peertail, pipeTo, readJson } from '../support/peertail.ts';
import { openReleasedPage, RELEASED, released, releasedSession, serveWith } from '../support/release.ts';
import { select } from '../support/together.ts';

test("the release's reader and page work beside peertail open, and meet no old run", async () => {
  const here = await directory();
  await here.script('console.log("old")');
  const { url } = await here.open();
  const reader = released(['read', url, '--json', '--until-end']);
  const page = await openReleasedPage(url, await newProfile());
  const next = here.run(['--wait', '60']);
  next.write(['new']);
  await Promise.all([reader.waitFor(/"new"/), page.waitForEntries(1)]);
  next.endInput();
  expect([await reader.exited, reader.messages]).toEqual([0, ['new']]);
});

test("on the release's server, open and our page say that handing on is unavailable", async () => {
  const { origin } = await serveWith(RELEASED);
  const here = await directory();
  await here.script('console.log("old")', ['--signal', origin]);
  const open = await here.open(['--signal', origin]);
  await open.waitFor(/too old to hand on earlier runs/);
  const [, address] = await peertail(['open', open.url]).waitFor(/Open (\S+)/);
  const tab = await openDashboard(address);
  await expect.poll(() => tab.text()).toContain('Handing on is unavailable');
  expect(await tab.text()).not.toContain('other reading');
});

test("on the release's server, our page says that notes and names reach no other reader", async () => {
  const session = await releasedSession((await serveWith(RELEASED)).origin);
  pipeTo(session).write(['one']);
  readJson(session, ['--name', 'Terminal']);
  const [, address] = await peertail(['open', session.link, '--port', '0']).waitFor(/Open (\S+)\n/);
  const tab = await openDashboard(address);
  await tab.waitForEntries(1);
  const notice = 'too old to pass notes and names';
  await select(tab, 'one');
  await tab.button('Add note').click();
  await expect.poll(() => tab.page.locator('.entry-notes').innerText()).toContain(notice);
  await tab.button('Save').click();
  await tab.tab('Notes').click();
  await expect.poll(() => tab.page.locator('.story').innerText()).toContain(notice);
  await tab.page.locator('[title="Who is here"]').click();
  await expect.poll(() => tab.page.locator('.readers').innerText()).toBe('1 reader');
});
