// Real Chromium, closed again after the test.
import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/chromium.mjs';
import { onCleanup } from './processes.ts';

export async function chromiumOptions() {
  const executablePath = await findChromium();
  if (!executablePath) throw new Error('No Chromium was found: "npm test" installs it, or set CHROME_PATH.');
  return { executablePath, args: ['--disable-gpu', '--disable-quic'] };
}

export async function launchChromium() {
  const browser = await chromium.launch(await chromiumOptions());
  onCleanup(() => browser.close());
  return browser;
}
