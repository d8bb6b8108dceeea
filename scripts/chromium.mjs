// Finds the browser that tests and benchmarks drive.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { aptInstall, findProgram, root } from './setup.mjs';

const MAC_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

export async function findChromium() {
  if (process.env.CHROME_PATH)
    return existsSync(process.env.CHROME_PATH) ? process.env.CHROME_PATH : undefined;
  const { chromium } = await import('playwright-core');
  const onPath = findProgram('chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable');
  return onPath ?? [MAC_CHROME, chromium.executablePath()].find(existsSync);
}

/** Installs it where it can, and otherwise ends the process with the command to run. */
export async function requireChromium() {
  if (!process.env.CHROME_PATH && !(await findChromium()) && !aptInstall(['chromium', 'fonts-dejavu-core'])) {
    spawnSync(process.execPath, ['node_modules/playwright-core/cli.js', 'install', 'chromium'], {
      cwd: root,
      stdio: 'inherit',
    });
  }
  if (await findChromium()) return;
  console.error(
    process.env.CHROME_PATH
      ? `CHROME_PATH names ${process.env.CHROME_PATH}, which does not exist.`
      : 'The tests need Chromium. Run "npx playwright-core install --with-deps chromium", or set CHROME_PATH.',
  );
  process.exit(1);
}
