import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { keyPair } from '../../../protocol/session/keys.ts';
import { signNote } from '../../../protocol/together/note-signature.ts';
import { openDashboard } from '../../support/dashboard.ts';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { envelope, listen, log, post } from '../../support/dumps.ts';
import { numbered } from '../../support/peertail.ts';
import { bareFellow, rename, rowNotes, select, writeNote } from '../../support/together.ts';

const { watch, open, origin, newSession } = dashboardSuite();

async function openAs(name: string, link: string, beforeLoading?: string) {
  const tab = await open('about:blank');
  if (beforeLoading) await tab.page.addInitScript(beforeLoading);
  await tab.page.goto(link);
  await rename(tab, name);
  return tab;
}

const notesOf = (tab) => expect.poll(() => rowNotes(tab));

test('three browsers, one on the relay, share notes that only their authors change', async () => {
  const { dashboard: first, session } = await watch(['cart opened', 'card refused', 'order lost']);
  await rename(first, 'Desk');
  const second = await openAs('Laptop', session.link);
  const relayed = await openAs(
    'Phone',
    session.link,
    'delete window.RTCPeerConnection; delete window.webkitRTCPeerConnection',
  );
  const all = [first, second, relayed];
  await relayed.page.locator('[data-path="relayed"]').waitFor();

  await writeNote(relayed, 'card refused', '<img src=x> starts here');
  await select(first, 'order lost');
  await first.button('Pin').click();
  for (const tab of all) await notesOf(tab).toEqual(['Phone <img src=x> starts here', 'Desk pinned this']);
  expect(await second.page.locator('.chart-marks button').count()).toBeGreaterThan(0);
  await select(second, 'card refused');
  await second.button('Add note').waitFor();
  expect(await second.text('.note-actions')).toBe('Add note Pin');

  await writeNote(relayed, 'card refused', 'no, earlier');
  await first.button('Unpin').click();
  await rename(relayed, 'Tablet');
  for (const tab of all) await notesOf(tab).toEqual(['Tablet no, earlier']);
  for (const tab of all) expect(await tab.entryCount()).toBe(3);
  expect(await second.search('earlier')).toBe(0);
});

test('notes survive a reload, reach a late reader from any tab, and agree after a time apart', async () => {
  const { dashboard: first, session } = await watch(['one', 'two', 'three']);
  await rename(first, 'Desk');
  const second = await openAs('Laptop', session.link);
  await writeNote(first, 'one', 'first word');
  await writeNote(first, 'two', 'to be removed');
  await notesOf(second).toHaveLength(2);

  await second.page.goto('about:blank');
  await first.page.reload();
  await writeNote(first, 'one', 'second word');
  await select(first, 'two');
  await first.button('Remove note').click();
  await notesOf(first).toEqual(['Desk second word']);
  await first.page.goto('about:blank');

  await second.page.goto(session.link);
  await writeNote(second, 'three', 'meanwhile');
  const late = await openAs('Phone', session.link);
  await notesOf(late).toEqual(['Desk first word', 'Desk to be removed', 'Laptop meanwhile']);
  await first.page.goto(session.link);
  for (const tab of [first, second, late])
    await notesOf(tab).toEqual(['Desk second word', 'Laptop meanwhile']);
});

test('a hidden author stays hidden over a reload, and can be shown again', async () => {
  const { dashboard, session, page } = await watch(['one']);
  const other = await openAs('Laptop', session.link);
  await writeNote(other, 'one', 'noise');
  await dashboard.tab('Notes').click();
  await dashboard.button('Hide Laptop').click();
  await page.getByText('No notes').waitFor();
  await page.reload();
  await page.getByText('are hidden in this browser').waitFor();
  await dashboard.button('Look here').waitFor();
  expect(await dashboard.text('.story')).not.toContain('noise');
  await dashboard.button('Show again').click();
  await expect.poll(() => dashboard.text('.story')).toContain('Laptop noise');
  await notesOf(other).toEqual(['Laptop noise']);
});

test('Clear takes the notes along, here only, and Undo brings them back', async () => {
  const { dashboard, session, page, appender } = await watch(['one']);
  await rename(dashboard, 'Desk');
  await writeNote(dashboard, 'one', 'old');
  await dashboard.tab('Notes').waitFor();
  await dashboard.button('Clear').click();
  await dashboard.tab('Notes').waitFor({ state: 'detached' });
  await dashboard.button('Undo').click();
  await notesOf(dashboard).toEqual(['Desk old']);

  const other = await openAs('Laptop', session.link);
  await notesOf(other).toEqual(['Desk old']);
  await dashboard.button('Clear').click();
  await dashboard.tab('Notes').waitFor({ state: 'detached' });
  await page.reload();
  appender.write(['two']);
  await writeNote(other, 'two', 'new');
  await dashboard.tab('Notes').click();
  await expect.poll(() => dashboard.text('.story .note')).toBe('Laptop new');
  await notesOf(other).toEqual(['Desk old', 'Laptop new']);
});

test('a pinned entry outlasts the limit, and a reload', async () => {
  const { dashboard, page, appender } = await watch(numbered(1, 20));
  await dashboard.button('Settings').click();
  await page.getByLabel('Keep at most').selectOption('10,000 entries');
  await page.keyboard.press('Escape');
  await writeNote(dashboard, 'line 7', 'keep this');
  await dashboard.tab('Notes').waitFor();
  appender.write(numbered(21, 40_000));
  await expect.poll(() => dashboard.search('"line 40000"')).toBe(1);
  for (const step of [() => {}, () => page.reload()]) {
    await step();
    await expect.poll(() => dashboard.search('/^line \\d\\d?$/')).toBe(1);
    expect(await dashboard.messages()).toEqual(['line 7']);
    await notesOf(dashboard).toEqual([expect.stringContaining('keep this')]);
    expect(await dashboard.entryCount()).toBeLessThanOrEqual(10_000);
  }
});

test('a pinned entry outlasts a backlog that comes while the stored entries are read back', async () => {
  const { dashboard, page, appender, session } = await watch(numbered(1, 20));
  await dashboard.button('Settings').click();
  await page.getByLabel('Keep at most').selectOption('100,000 entries');
  await page.keyboard.press('Escape');
  await writeNote(dashboard, 'line 7', 'keep this');
  appender.write(numbered(21, 150_000));
  await expect.poll(() => dashboard.search('"line 150000"')).toBe(1);
  await page.goto('about:blank');
  appender.write(numbered(150_001, 240_000));
  await appender.waitFor(/line 240000/);
  for (const step of [() => page.goto(session.link), () => page.reload()]) {
    await step();
    await expect.poll(() => dashboard.search('/^line (7|240000)$/')).toBe(2);
  }
});

test('a note follows its dump through changes, and goes when that is removed or cleared', async () => {
  const session = newSession();
  const [one, other] = [await listen(session), await listen(session)];
  for (const name of ['first', 'second']) await post(one.url, envelope(name, log(name)));
  const dashboard = await open(session.link);
  await rename(dashboard, 'Desk');
  for (const name of ['first', 'second']) await writeNote(dashboard, name, `on ${name}`);
  await post(one.url, envelope('first', log('changed'), ['color', { color: 'red' }]));
  await post(one.url, envelope('second', ['remove']));
  await dashboard.tab('Notes').click();
  await expect.poll(() => dashboard.text('.story ol')).toMatch(/changed Desk on first$/);
  await post(other.url, envelope('all', ['clear_all']));
  await dashboard.page.getByText('No notes').waitFor();
});

test('an author is hidden, and shown again, in every tab of the browser', async () => {
  const { dashboard, session, page, appender } = await watch(['one']);
  const second = await openDashboard(session.link, page.context());
  const other = await openAs('Laptop', session.link);
  await writeNote(other, 'one', 'noise');
  await notesOf(second).toEqual(['Laptop noise']);
  await dashboard.tab('Notes').click();
  await dashboard.button('Hide Laptop').click();
  await notesOf(second).toEqual([]);
  await dashboard.button('Show again').click();
  await notesOf(second).toEqual(['Laptop noise']);

  await rename(dashboard, 'Desk');
  await expect.poll(() => other.text('[data-others]')).toMatch(/Desk.*Desk/);
  await rename(other, 'Tablet');
  await appender.waitFor(/is now Tablet/);
  expect(appender.stderr.match(/is now Desk/g)).toHaveLength(1);
});

test('notes go into a session file, and into Markdown that has the key only if asked', async () => {
  const { dashboard, page, session, appender } = await watch(['ERROR card refused']);
  appender.write([`see ${session.link}`]);
  await rename(dashboard, 'Desk');
  await writeNote(dashboard, `see ${session.link}`, `again ${session.link}`);
  await writeNote(dashboard, 'card refused', 'the cause');
  await dashboard.tab('Notes').click();
  await expect.poll(() => page.locator('.story li').count()).toBe(2);
  await dashboard.button('Copy as Markdown').click();
  await expect
    .poll(() => dashboard.clipboard())
    .toMatch(
      /^\*\*\S+\*\* ERROR in shop\n\n```text\nERROR card refused\n```\n\n> \*\*Desk:\*\* the cause\n\n.*again/s,
    );
  expect(await dashboard.clipboard()).not.toContain(session.reader.key);
  await page.getByLabel('With the link').check();
  await dashboard.button('Copy as Markdown').click();
  await expect.poll(() => dashboard.clipboard()).toContain(`<${session.link}&tab=notes>`);

  const elsewhere = await open(origin());
  await elsewhere.drop({ 'bug.peertail': readFileSync(await dashboard.export('Session file')) });
  await notesOf(elsewhere).toEqual(['Desk the cause', `Desk again ${session.link}`]);
});

test("a session file's pinned entry outlasts the limit while other files are read", async () => {
  const { dashboard, page } = await watch(['pinned', 'other']);
  await dashboard.button('Settings').click();
  await page.getByLabel('Keep at most').selectOption('10,000 entries');
  await page.keyboard.press('Escape');
  await writeNote(dashboard, 'pinned', 'keep this');
  const file = readFileSync(await dashboard.export('Session file'));
  await page.goto(origin());
  const text = numbered(1, 200_000).join('\n');
  await dashboard.drop({ 'bug.peertail': file, 'long.log': text });
  await expect.poll(() => dashboard.search('"line 200000"')).toBe(1);
  await dashboard.search('pinned OR other');
  await expect.poll(() => dashboard.messages()).toEqual(['pinned']);
});

test('an author who writes faster than a person is hidden and cut off, and leaves the limit free', async () => {
  const { dashboard, session } = await watch(['one']);
  const keys = keyPair();
  const fellow = await bareFellow(session.reader);
  let seq = 0;
  const next = () => signNote({ name: 'Script', entry: `x:${++seq}`, seq, version: 1, text: 'spam' }, keys);
  const sendMore = () => fellow.send({ type: 'notes', notes: Array.from({ length: 8 }, next) });
  fellow.onHead = ({ type }) => type === 'noted' && sendMore();
  fellow.send({ type: 'here', kind: 'browser', name: 'Script', author: keys.publicKey });
  sendMore();
  await expect.poll(() => fellow.ends, { timeout: 110_000 }).toEqual(['it wrote too many notes']);
  await writeNote(dashboard, 'one', 'still room');
  await notesOf(dashboard).toEqual([expect.stringContaining('still room')]);
});
