import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { openDashboard } from '../support/dashboard.ts';
import { directory } from '../support/directory.ts';
import { openDisplay } from '../support/display.ts';
import { readJson } from '../support/peertail.ts';
import { CLI } from '../support/processes.ts';
import { rowNotes, writeNote } from '../support/together.ts';

test('a colleague who is still connected gets no unshared run when a local server takes over', async () => {
  const here = await directory();
  await here.script('console.log("private")');
  await here.script('console.log("shared")', ['--share']);
  const host = here.run(['--share', '--no-keep']);
  const url = await here.urlOf(host);
  const open = await here.open();
  await open.waitFor(/leaves out 1 run/);
  const colleague = readJson({ readerUrl: url }, ['--since', '1d']);
  await colleague.waitFor(/"shared"/);
  host.write(['live']);
  await colleague.waitFor(/"live"/);
  await host.kill('SIGKILL');

  const owner = readJson({ readerUrl: open.url }, ['--retry', '--since', '1d']);
  await owner.waitFor(/"private"/);
  // A holder tells all its fellows at once, so whatever the colleague is offered has come after one more run.
  await here.script('console.log("later")');
  await owner.waitFor(/"later"/);
  expect(colleague.messages.toSorted()).toEqual(['live', 'shared']);
});

test('the device takes kept runs from a holder, oldest first', async () => {
  const here = await directory();
  await here.script('console.log("first run"); process.exit(3)');
  await here.script('console.log("second run")');
  const display = openDisplay([(await here.open()).url]);
  await display.shows(/first run.*second run/s);
});

test('a page left open has each run once, and takes an ended run without a server calmly', async () => {
  const here = await directory();
  const first = here.run(['--wait', '60', '--', 'echo', 'one']);
  const tab = await openDashboard(await here.urlOf(first));
  await first.exited;
  await expect.poll(() => tab.text('.notices')).toContain('The run has ended');
  await tab.page.context().setOffline(true);
  await here.script('console.log("two")');
  await tab.page.context().setOffline(false);
  const open = await here.open();
  await tab.waitForEntries(2);
  await here.script('console.log("three")', ['--wait', '60']);
  await open.kill();
  const last = here.run([]);
  last.write(['four']);
  await tab.waitForEntries(4);
  await last.kill('SIGKILL');
  await expect.poll(() => tab.text('.notices')).toContain('Cannot reach the signal server');
  expect([await tab.messages(), tab.errors]).toEqual([['one', 'two', 'three', 'four'], []]);
});

test('a peertail whose output another one streams makes no run of its own', async () => {
  const here = await directory();
  const inner = [process.execPath, CLI, '--name', 'inner', '--', 'echo', 'one'];
  await here.run(['--wait', '0', '--name', 'outer', '--', ...inner]).exited;
  expect([...(await here.runs())]).toMatchObject([{ name: 'outer', entries: 1 }]);
});

test('read --since says so where no run is in the period, and goes on to the next', async () => {
  const here = await directory();
  await here.script('console.log("old")');
  utimesSync(here.files()[0], new Date(), new Date(Date.now() - 7_200_000));
  const reader = readJson({ readerUrl: (await here.open()).url }, ['--since', '1h', '--until-end']);
  await reader.waitFor(/nobody has earlier runs of that period[\s\S]*Waiting for a run/);
  await here.script('console.log("new")', ['--wait', '60']);
  expect([await reader.exited, reader.messages]).toEqual([0, ['new']]);
});

test('read --since counts what it leaves out of a run whose clock it cannot know', async () => {
  const here = await directory();
  const slow = 'data:text/javascript,const{now}=Date;Date.now=()=>now()-7200000';
  const args = ['--wait', '0', '--name', 'slow', '--', 'seq', '3'];
  await here.run(args, { NODE_OPTIONS: `--import=${slow}` }).exited;
  const reader = readJson({ readerUrl: (await here.open()).url }, ['--since', '1h', '--until-end']);
  expect([await reader.exited, reader.messages]).toEqual([0, []]);
  expect(reader.stderr).toContain('Left out 3 entries of slow');
});

test('a note on a run that was not shared stays off the shared link', async () => {
  const here = await directory();
  await here.script('console.log("private")');
  const open = await here.open();
  const browser = await launchChromium();
  const [owner, local] = [await openDashboard(open.url, browser), await openDashboard(open.url, browser)];
  await writeNote(owner, 'private', 'last week');
  await expect.poll(() => rowNotes(local)).toHaveLength(1);
  await open.kill('SIGINT');

  const host = here.run(['--share']);
  host.write(['shared']);
  const colleague = await openDashboard(await here.urlOf(host), browser);
  await writeNote(owner, 'shared', 'today');
  await colleague.tab('Notes').click();
  await expect.poll(() => colleague.text('.story')).toContain('today');
  // An answer shows that all which was to be sent has come.
  await writeNote(owner, 'shared', 'today, again');
  await expect.poll(() => colleague.text('.story')).toContain('again');
  expect(await colleague.text('.story')).not.toContain('last week');
});
