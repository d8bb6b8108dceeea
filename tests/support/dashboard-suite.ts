// One server and one Chromium for a file of dashboard tests, and a fresh session and profile for each test.
import type { Browser, BrowserContextOptions } from 'playwright-core';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from './chromium.ts';
import { newProfile, openDashboard } from './dashboard.ts';
import { pipeTo, serve, sessionAt } from './peertail.ts';

export const json = (...objects: object[]) => objects.map((object) => JSON.stringify(object));

export function dashboardSuite() {
  let browser: Browser;
  let origin: string;
  beforeAll(async () => {
    [browser, { origin }] = await Promise.all([launchChromium(), serve()]);
  });

  /** The test fails if the page throws or breaks its Content-Security-Policy. */
  async function open(link: string, options: BrowserContextOptions = {}) {
    const profile = await newProfile(browser, {
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    const dashboard = await openDashboard(link, profile);
    onTestFinished(() => expect(dashboard.errors).toEqual([]));
    return dashboard;
  }

  /** Opens a session whose source has written these lines, and stays connected. */
  async function watch(lines: string[], { entries = lines.length, args = [], ...options } = {}) {
    const session = sessionAt(origin);
    const appender = pipeTo(session, ['--name', 'shop', ...args]);
    if (lines.length > 0) appender.write(lines);
    const dashboard = await open(session.link, options);
    await dashboard.waitForEntries(entries);
    return { session, appender, dashboard, page: dashboard.page };
  }

  return { open, watch, newSession: () => sessionAt(origin), origin: () => origin };
}
