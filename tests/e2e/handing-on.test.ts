import { describe, expect, test } from 'vitest';
import { parseTicket } from '../../protocol/session/url.ts';
import { archiveLines, archiveQuery, startArchiver } from '../support/archive.ts';
import { dashboardSuite } from '../support/dashboard-suite.ts';
import { directory, printing, readAll } from '../support/directory.ts';
import { handedTo } from '../support/holders.ts';
import type { TestSession } from '../support/peertail.ts';
import { numbered, peertail } from '../support/peertail.ts';
import { tempDir } from '../support/processes.ts';
import { sourceInProcess } from '../support/public.ts';

const { open, newSession, origin } = dashboardSuite();
const LINES = numbered(1, 3000);

/** A tab with a run whose program has gone. */
async function tabWithRun(session: TestSession, args: string[] = []) {
  const tab = await open(session.link);
  const appender = peertail([
    '--url',
    session.appenderUrl,
    '--wait',
    '60',
    '--name',
    'shop',
    ...args,
    '--',
    process.execPath,
    '-e',
    printing(3000, 'process.exit(3)'),
  ]);
  await appender.exited;
  await tab.waitForEntries(3000);
  return tab;
}

/** Each gives a link at which just that has the run. */
const HOLDERS = {
  async 'a journal'() {
    const session = newSession();
    const source = sourceInProcess(session.appender, 'shop');
    source.write(LINES);
    source.end({ code: 3, signal: null });
    return session.link;
  },
  async 'a disk'() {
    const here = await directory();
    await here.script(printing(3000, 'process.exit(3)'), ['--name', 'shop', '--signal', origin()]);
    return (await here.open(['--signal', origin()])).url;
  },
  async 'a tab that was reloaded'() {
    const session = newSession();
    const tab = await tabWithRun(session);
    await tab.page.reload();
    await tab.waitForEntries(3000);
    return session.link;
  },
};

describe.each(Object.entries(HOLDERS))('from %s', (_name, hold) => {
  test('a run comes whole, in order and with its end, to read and to the page', async () => {
    const url = await hold();
    const reader = await readAll(url);
    expect(reader.messages).toEqual(LINES);
    expect(reader.stderr).toContain('shop ended with status 3');
    const tab = await open(url);
    await tab.waitForEntries(3000);
    await tab.appears('[data-source-state="ended"][data-failed="true"]');
  });
});

test('a run passes from tab to tab to tab, marked as handed on, and to an archiver that joins late', async () => {
  const session = newSession();
  let giver = await tabWithRun(session);
  for (let hop = 0; hop < 2; hop++) {
    const taker = await open(session.link);
    await taker.waitForEntries(3000);
    await taker.appears('[data-source-state="ended"][data-path="holder"]');
    await giver.page.close();
    giver = taker;
  }
  expect((await giver.listed()).map(({ message }) => message)).toEqual(LINES);
  const data = ['--data', tempDir()];
  await startArchiver(session, data);
  await expect.poll(() => archiveQuery(data, 'SELECT count() FROM logs')).toEqual([[3000]]);
});

test('a tab hands on by the relay where there is no direct path', async () => {
  const session = newSession();
  const tab = await tabWithRun(session);
  await tab.page.addInitScript(() => {
    RTCPeerConnection.prototype.setRemoteDescription = () => Promise.reject(new Error('no path'));
  });
  await tab.page.reload();
  await tab.waitForEntries(3000);
  expect((await readAll(session.link)).messages).toEqual(LINES);
});

test('a tab does not hand on when that is turned off, nor a run that was not shared', async () => {
  const session = newSession();
  const tab = await tabWithRun(session);
  await tab.button('Settings').click();
  await tab.page.getByLabel('Hand runs on').selectOption('Off');
  const here = await directory();
  const host = here.run(['--no-keep', '--name', 'host']);
  const local = await open(await here.urlOf(host));
  await here.run(['--no-keep', '--wait', '60', '--', 'echo', 'private']).exited;
  await local.waitForEntries(1);

  for (const url of [session.link, await here.urlOf(host)]) {
    const taker = handedTo(parseTicket(url));
    await expect
      .poll(() => taker.reader.status)
      .toMatchObject({ signal: { state: 'online' }, others: 1, asking: 0 });
    expect(taker.texts).toEqual([]);
  }
});

test('what a reader has cleared does not come back from a holder', async () => {
  const session = newSession();
  await tabWithRun(session);
  const taker = await open(session.link);
  await taker.waitForEntries(3000);
  await taker.appears('[data-source-state="ended"]');
  await taker.button('Clear').click();
  await taker.waitForEntries(0);
  await taker.page.reload();
  await archiveLines(session, ['later']);
  await taker.waitForEntries(1);
  // A fresh tab has had the time to get both.
  await (await open(session.link)).waitForEntries(3001);
  expect(await taker.messages()).toEqual(['later']);
});
