// Chromium and Firefox on a host. Playwright cannot drive Debian's Firefox, so that is driven by WebDriver BiDi.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { WebSocket } from 'ws';
import { chromiumOptions } from '../support/chromium.ts';
import { newProfile } from '../support/dashboard.ts';
import { onCleanup, tempDir } from '../support/processes.ts';
import type { Host } from './internet.ts';

export async function chromiumOn(host: Host) {
  const { executablePath, args } = await chromiumOptions();
  const wrapper = join(tempDir(), 'chromium');
  writeFileSync(wrapper, `#!/bin/sh\nexec nsenter ${host.entry.join(' ')} '${executablePath}' "$@"\n`, {
    mode: 0o755,
  });
  const browser = await chromium.launch({ executablePath: wrapper, args: [...args, '--no-proxy-server'] });
  onCleanup(() => browser.close());
  return newProfile(browser, { ignoreHTTPSErrors: true });
}

const BIDI_PORT = 9222;
/** No background networking. */
const PREFERENCES = {
  'app.normandy.enabled': false,
  'app.update.enabled': false,
  'browser.newtabpage.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.startup.page': 0,
  'datareporting.policy.dataSubmissionEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'network.proxy.type': 0,
  'network.trr.mode': 5,
  'services.settings.server': 'data:,',
  'toolkit.telemetry.enabled': false,
};

export async function firefoxOn(host: Host) {
  const profile = tempDir();
  const lines = Object.entries(PREFERENCES).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const args = [
    '--headless',
    '--no-remote',
    '--profile',
    profile,
    '--remote-debugging-port',
    String(BIDI_PORT),
  ];
  await host.start('firefox-esr', args, { HOME: profile }).waitFor(/BiDi listening/, 120_000);

  // A socket file crosses network namespaces.
  const door = join(profile, 'bidi');
  const forward = `net.createServer((near) => stream.pipeline(near, net.connect(${BIDI_PORT}, '127.0.0.1'), near, () => {}))`;
  await host
    .start(process.execPath, ['-e', `${forward}.listen('${door}', () => console.log('open'))`])
    .waitFor(/open/);
  const socket = new WebSocket(`ws+unix://${door}:/session`, { headers: { host: `127.0.0.1:${BIDI_PORT}` } });
  await once(socket, 'open');
  const answers = new Map();
  socket
    .on('error', () => {})
    .on('message', (data) => {
      const answer = JSON.parse(String(data));
      answers.get(answer.id)?.(answer);
    });
  const call = async (method: string, params: object) => {
    const id = answers.size + 1;
    socket.send(JSON.stringify({ id, method, params }));
    const answer = await new Promise((resolve) => answers.set(id, resolve));
    if (answer.error) throw new Error(`${method}: ${answer.message}`);
    return answer.result;
  };
  await call('session.new', { capabilities: { alwaysMatch: { acceptInsecureCerts: true } } });

  /** Opens a tab in front of the others. */
  return async (url: string) => {
    const { context } = await call('browsingContext.create', { type: 'tab' });
    await call('browsingContext.navigate', { context, url, wait: 'complete' });
    const evaluate = async (expression: string) =>
      (await call('script.evaluate', { expression, target: { context }, awaitPromise: true })).result?.value;
    return {
      evaluate,
      attribute: (name: string) => evaluate(`document.querySelector('[${name}]')?.getAttribute('${name}')`),
      activate: () => call('browsingContext.activate', { context }),
      screenshot: async () =>
        Buffer.from((await call('browsingContext.captureScreenshot', { context })).data, 'base64'),
    };
  };
}
