// Both browsers as readers, on each path.
import '../support/setup.ts';
import { describe, expect, test } from 'vitest';
import { openDashboard } from '../support/dashboard.ts';
import { sessionAt } from '../support/peertail.ts';
import { chromiumOn, firefoxOn } from './browsers.ts';
import { deployed } from './deployment.ts';
import { Host } from './internet.ts';
import { appendOn, serveOn, threeHosts } from './peers.ts';

const BROWSERS = {
  Firefox: async (host: Host, link: string) => (await firefoxOn(host))(link),
  async Chromium(host: Host, link: string) {
    const { page } = await openDashboard(link, await chromiumOn(host));
    return {
      evaluate: (expression: string) => page.evaluate(expression),
      attribute: (name: string) => page.locator(`[${name}]`).getAttribute(name),
    };
  },
};

async function showsAll(tab, appender, path: string) {
  appender.log(2000);
  await expect.poll(() => tab.attribute('data-entry-count')).toBe(String(appender.lines.length));
  await expect.poll(() => tab.attribute('data-path')).toBe(path);
  const newest = `[...document.querySelectorAll('[data-entry-id] .message')].slice(-5).map((one) => one.textContent).join()`;
  await expect.poll(() => tab.evaluate(newest)).toBe(appender.lines.slice(-5).join());
}

describe.each(Object.entries(BROWSERS))('%s', (_name, open) => {
  test.each([
    ['ordinary', 'direct'],
    ['symmetric', 'turn'],
  ] as const)('reads through %s NATs and TLS by the path "%s"', async (kind, path) => {
    const { internet, session, env } = await deployed(() => ({ PEERTAIL_NO_RELAY: '1' }));
    const appender = appendOn(await internet.behindNat(kind), session, [], env);
    const tab = await open(await internet.behindNat(kind), session.link);
    await showsAll(tab, appender, path);
    appender.endInput();
    expect(await appender.exited).toBe(0);
    await expect.poll(() => tab.attribute('data-source-state')).toBe('ended');
  });

  test('is relayed while UDP is blocked, and direct afterwards', async () => {
    const { writing, reading, session } = await threeHosts();
    await reading.drop('meta l4proto udp');
    const appender = appendOn(writing, session);
    const tab = await open(reading, session.link);
    await showsAll(tab, appender, 'relayed');
    await reading.drop();
    await showsAll(tab, appender, 'direct');
    await showsAll(tab, appender, 'direct');
  });

  test('reads on a laptop with only loopback', async () => {
    const laptop = await Host.create();
    await serveOn(laptop);
    const session = sessionAt('http://127.0.0.1:7717');
    await showsAll(await open(laptop, session.link), appendOn(laptop, session), 'relayed');
  });
});

test('Firefox searches, and goes on reading in a background tab', async () => {
  const { writing, reading, session } = await threeHosts(['--no-relay']);
  const appender = appendOn(writing, session);
  const openTab = await firefoxOn(reading);
  const tab = await openTab(session.link);
  await showsAll(tab, appender, 'direct');
  await tab.evaluate(`{
    const box = document.querySelector('input[aria-label="Search"]');
    box.value = '/line 19\\\\d\\\\d/';
    box.dispatchEvent(new Event('input', { bubbles: true }));
  }`);
  await expect.poll(() => tab.attribute('data-match-count')).toBe('100');

  await openTab('about:blank');
  await expect.poll(() => tab.evaluate('document.visibilityState')).toBe('hidden');
  appender.log(3000);
  appender.endInput();
  expect(await appender.exited).toBe(0);
  expect(appender.stderr).not.toContain('no reader');
  await tab.activate();
  await expect.poll(() => tab.attribute('data-entry-count')).toBe('5000');
});
