import { expect, test } from 'vitest';
import { prove } from '../../../protocol/session/proof.ts';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { directory, printing, readAll } from '../../support/directory.ts';
import { credentialsOf } from '../../support/memory-pipe.ts';
import { rawPeer } from '../../support/raw-peer.ts';

const { open, watch, newSession, origin } = dashboardSuite();

test('runs have dividers with their ends, can be chosen, and the newest is in view', async () => {
  const here = await directory();
  const args = ['--signal', origin(), '--name', 'shop'];
  await here.script(printing(200, 'process.exit(3)'), args);
  await here.script('console.log("second"); process.kill(process.pid, "SIGINT")', args);
  const { url } = await here.open(['--signal', origin()]);
  const tab = await open(url);
  await tab.waitForEntries(201);
  await expect
    .poll(() => tab.page.locator('[data-divider]').allInnerTexts())
    .toEqual([
      'shop · exit 3',
      expect.stringMatching(/^shop · started .*\d\d:\d\d:\d\d · handed on$/),
      'shop · stopped',
    ]);
  expect(await tab.page.locator('[data-divider][data-failed="true"]').count()).toBe(1);
  expect((await tab.messages()).at(-1)).toBe('second');

  const choice = tab.page.getByRole('combobox', { name: 'Run' });
  await choice.selectOption({ index: 3 });
  await expect.poll(() => tab.matchCount()).toBe(200);
  await choice.selectOption('Latest run');
  await expect.poll(() => tab.messages()).toEqual(['second']);
  expect((await readAll(url, ['--filter', '@run:last'])).messages).toEqual(['second']);
  await here.script('console.log("third")', [...args, '--wait', '60']);
  await expect.poll(() => tab.messages()).toEqual(['third']);
  await choice.selectOption('All runs');
  await expect.poll(() => tab.matchCount()).toBe(202);
});

test('with nothing to show, the page says who is being asked, and then that nobody has it', async () => {
  const session = newSession();
  const tab = await open(session.link);
  await expect.poll(() => tab.text()).toContain('Nobody who has an earlier run is here');
  const mute = await rawPeer(session.reader);
  mute.send({ ...prove(credentialsOf(session.reader), await mute.next('auth_challenge')), holds: true });
  await expect.poll(() => tab.text()).toContain('Asking 1 other reader');
  mute.socket.close();
  await open(session.link);
  await expect.poll(() => tab.text()).toContain('The 1 other reader here cannot hand on');
});

test('on a phone, the dividers stand above and below their entry', async () => {
  const { appender, page } = await watch(['one'], { viewport: { width: 390, height: 780 } });
  appender.endInput();
  const parts = ['[data-divider="start"]', '.time', '.message', '[data-divider="end"]'];
  await page.locator('[data-divider="end"]').waitFor();
  const boxes = await Promise.all(parts.map((part) => page.locator(`[data-entry-id] ${part}`).boundingBox()));
  for (const [index, box] of boxes.slice(1).entries())
    expect(box.y).toBeGreaterThan(boxes[index].y + boxes[index].height / 2);
});
