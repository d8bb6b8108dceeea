// What the release stored, today's code opens whole.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { archiveQuery, startArchiver } from '../support/archive.ts';
import { newProfile, openDashboard, profileOnDisk } from '../support/dashboard.ts';
import { peertail, pipeTo, readJson } from '../support/peertail.ts';
import { freePort, tempDir } from '../support/processes.ts';
import {
  CURRENT,
  openReleasedPage,
  RELEASED,
  released,
  releasedSession,
  serveWith,
} from '../support/release.ts';
import { ENTRIES, endSample, startSample } from './sample.ts';

/** The release's page, holding the sample of a source that has ended. */
async function releasedPageWithSample(profile) {
  const server = await serveWith(RELEASED);
  const session = await releasedSession(server.origin);
  const source = startSample(RELEASED, session);
  const page = await openReleasedPage(session.link, profile);
  await page.waitForEntries(ENTRIES.length);
  await endSample(source);
  await page.page.locator('[data-source-state="ended"]').waitFor();
  const entries = await page.listed();
  expect(entries).toMatchObject(ENTRIES);
  return { server, session, page, entries };
}

test('a session file', async () => {
  const profile = await newProfile();
  const { page, entries } = await releasedPageWithSample(profile);
  const file = join(tempDir(), 'shop.peertail');
  copyFileSync(await page.export('Session file'), file);

  const [, link] = await peertail(['open', file, '--port', '0']).waitFor(/Open (\S+)\n/);
  const dashboard = await openDashboard(link, profile);
  await dashboard.waitForEntries(entries.length);
  expect(await dashboard.listed()).toMatchObject(entries);
  expect(dashboard.errors).toEqual([]);
});

test('browser storage, which then takes new entries too', async () => {
  const folder = tempDir();
  const before = await profileOnDisk(folder);
  const { server, session, entries } = await releasedPageWithSample(before);
  await before.close();
  await server.kill();

  await serveWith(CURRENT, ['--port', server.port]);
  const dashboard = await openDashboard(session.link, await profileOnDisk(folder));
  await dashboard.waitForEntries(entries.length);
  expect(await dashboard.listed()).toMatchObject(entries);
  expect(await dashboard.page.locator('[data-source-state="ended"]').count()).toBe(1);

  const later = pipeTo(session);
  later.write(['after the upgrade']);
  await endSample(later);
  await dashboard.page.reload();
  await dashboard.waitForEntries(entries.length + 1);
  expect(await dashboard.listed()).toMatchObject([...entries, { message: 'after the upgrade' }]);
  expect(dashboard.errors).toEqual([]);
});

test('an archive, which then takes new entries too', async () => {
  const session = await releasedSession((await serveWith(CURRENT)).origin);
  const data = ['--data', tempDir()];
  const history = ['--until-end', '--since', '1h'];
  const archiver = released(['archive', session.readerUrl, '--serve', session.appenderUrl, ...data]);
  await archiver.waitFor(/Archiving to/);
  await endSample(startSample(RELEASED, session));
  const before = released(['read', session.readerUrl, '--json', ...history]);
  await before.exited;
  expect(before.entries).toMatchObject(ENTRIES);
  await archiver.kill();

  expect(await archiveQuery(data, 'SELECT count() FROM logs')).toEqual([[ENTRIES.length]]);
  await startArchiver(session, data);
  const later = pipeTo(session);
  later.write(['after the upgrade']);
  await endSample(later);
  const after = readJson(session, history);
  expect(await after.exited).toBe(0);
  expect(after.entries).toMatchObject([...before.entries, { message: 'after the upgrade' }]);
});

test("a directory's remembered session", async () => {
  const desk = {
    cwd: tempDir(),
    env: { PEERTAIL_PORT: String(await freePort()), XDG_STATE_HOME: tempDir() },
  };
  const first = released(['--wait', '0', '--', 'true'], desk);
  const [, link] = await first.waitFor(/Watch at (\S+)\n/);
  await first.exited;

  const second = peertail(['--wait', '60', '--', 'echo', 'same link'], desk);
  expect((await second.waitFor(/Watch at (\S+)\n/))[1]).toBe(link);
  const reader = readJson({ readerUrl: link });
  expect(await reader.exited).toBe(0);
  expect(reader.messages).toEqual(['same link']);
});
