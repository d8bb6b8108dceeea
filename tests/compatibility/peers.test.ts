// The release's peers and server work with today's, in every combination.
import type { Browser, BrowserContext } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { newProfile } from '../support/dashboard.ts';
import { tempDir } from '../support/processes.ts';
import { CURRENT, RELEASED, releasedSession, serveWith, VERSIONS, type Version } from '../support/release.ts';
import { ENTRIES, EXIT_STATUS, endSample, startSample } from './sample.ts';

let browser: Browser;
beforeAll(async () => {
  browser = await launchChromium();
});

/** `peertail open` serves its own version's page, whichever server the session is at. */
async function pageOf(version: Version, link: string, profile?: BrowserContext) {
  const [, address = ''] = await version.run(['open', link, '--port', '0']).waitFor(/Open (\S+)\n/);
  return version.openPage(address, profile ?? (await newProfile(browser)));
}

test.each(VERSIONS.flatMap((server) => VERSIONS.map((appender) => ({ server, appender }))))(
  'at a $server.name server, a $appender.name appender reaches the readers and pages of both versions',
  async ({ server, appender }) => {
    const session = await releasedSession((await serveWith(server)).origin);
    const source = startSample(appender, session);
    const readers = VERSIONS.map(({ run }) => run(['read', session.readerUrl, '--json', '--until-end']));
    for (const page of await Promise.all(VERSIONS.map((version) => pageOf(version, session.link)))) {
      await page.waitForEntries(ENTRIES.length);
      expect(await page.listed()).toMatchObject(ENTRIES);
      expect(page.errors).toEqual([]);
    }
    for (const reader of readers) await reader.waitFor(/"line 1500"/);

    expect(await endSample(source)).toBe(EXIT_STATUS);
    for (const reader of readers) {
      expect(await reader.exited).toBe(0);
      expect(reader.entries).toMatchObject(ENTRIES);
      expect(reader.stderr).toContain(`ended with status ${EXIT_STATUS}`);
    }
    // Today's reader may print more keys, but changes none.
    expect(readers[1].entries).toMatchObject(readers[0].entries);
  },
);

test.each(VERSIONS)(
  'over the relay, a $name appender reaches the pages of both versions',
  async (appender) => {
    const session = await releasedSession((await serveWith(CURRENT)).origin);
    const source = startSample(appender, session);
    for (const version of VERSIONS) {
      const profile = await newProfile(browser);
      await profile.addInitScript('delete window.RTCPeerConnection; delete window.webkitRTCPeerConnection');
      const page = await pageOf(version, session.link, profile);
      await page.waitForEntries(ENTRIES.length);
      expect(await page.page.locator('[data-path]').getAttribute('data-path')).toBe('relayed');
      expect(await page.listed()).toMatchObject(ENTRIES);
    }
    expect(await endSample(source)).toBe(EXIT_STATUS);
  },
);

test.each([
  { archiver: RELEASED, peers: CURRENT },
  { archiver: CURRENT, peers: RELEASED },
])('a $archiver.name archiver stores and serves for $peers.name peers', async ({ archiver, peers }) => {
  const session = await releasedSession((await serveWith(peers)).origin);
  await archiver
    .run(['archive', session.readerUrl, '--serve', session.appenderUrl, '--data', tempDir()])
    .waitFor(/Archiving to/);
  expect(await endSample(startSample(peers, session))).toBe(EXIT_STATUS);

  const reader = peers.run(['read', session.readerUrl, '--json', '--until-end', '--since', '1h']);
  expect(await reader.exited).toBe(0);
  expect(reader.entries).toMatchObject(ENTRIES);
});
