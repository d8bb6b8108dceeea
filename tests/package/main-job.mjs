// The main job, done with a given command line: prints what the page shows once it has the output.
import { spawn } from 'node:child_process';
import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/chromium.mjs';

const [expected, command, ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'] });
const link = await new Promise((resolve, reject) => {
  let said = '';
  child.stderr.on('data', (text) => {
    said += text;
    const found = /Watch at (\S+)\n/.exec(said);
    if (found) resolve(found[1]);
  });
  child.on('close', () => reject(new Error(`It ended without a link:\n${said}`)));
});
const browser = await chromium.launch({ executablePath: await findChromium() });
const page = await browser.newPage();
page.setDefaultTimeout(90_000);
await page.goto(link);
// On a slow machine, later lines have pushed it out of view by now.
await page.getByRole('searchbox', { name: 'Search' }).fill(`"${expected}"`);
await page.keyboard.press('Enter');
await page.locator('[data-entry-id]', { hasText: expected }).first().waitFor();
await page.getByRole('tab', { name: 'SQL' }).click();
await page.getByRole('textbox', { name: 'SQL query' }).fill("SELECT 'rows: ' || (count(*) > 0) FROM logs");
await page.keyboard.press('Control+Enter');
console.log(await page.getByRole('cell', { name: /^rows: / }).innerText());
await browser.close();
process.exit(0);
