// The dashboard in real Chromium, as tests and benchmarks drive it. Free of vitest.
import { readFileSync } from 'node:fs';
import {
  type Browser,
  type BrowserContext,
  type BrowserContextOptions,
  chromium,
  type Page,
} from 'playwright-core';
import { chromiumOptions, launchChromium } from './chromium.ts';
import { onCleanup, until } from './processes.ts';

const VIEWPORT = { width: 1440, height: 860 };

export class Dashboard {
  /** Uncaught errors and CSP violations. */
  readonly errors: string[] = [];

  constructor(readonly page: Page) {
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => this.errors.push(error.message));
    page.on('console', (message) => {
      if (message.text().includes('Content Security Policy')) this.errors.push(message.text());
    });
  }

  get rows() {
    return this.page.locator('[data-entry-id]');
  }

  get searchBox() {
    return this.page.getByRole('searchbox', { name: 'Search' });
  }

  button(name: string | RegExp) {
    return this.page.getByRole('button', { name, exact: true });
  }

  /** Of the rows in the page, which are those near the view. */
  messages() {
    return this.page.locator('[data-entry-id] .message').allTextContents();
  }

  /** The page's text, or that of what the selector finds, with its spaces made single. */
  async text(selector = 'body') {
    const texts = await this.page.locator(selector).allInnerTexts();
    return texts.join(' ').replace(/\s+/g, ' ').trim();
  }

  clipboard() {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** Every entry that the filter selects, as `peertail read --json` would print it. */
  async listed() {
    const lines = readFileSync(await this.export('JSON Lines'), 'utf8').split('\n');
    return lines.slice(0, -1).map((line) => JSON.parse(line));
  }

  async entryCount() {
    return Number(await this.page.locator('[data-entry-count]').getAttribute('data-entry-count'));
  }

  async matchCount() {
    return Number(await this.page.locator('[data-match-count]').getAttribute('data-match-count'));
  }

  /** Waits until the page holds exactly this many. */
  async waitForEntries(count: number, patienceMs?: number) {
    let held = 0;
    const probe = async () => {
      held = await this.entryCount();
      return held === count;
    };
    await until(probe, () => `${count} entries; the page has ${held}. ${this.errors}`, patienceMs);
  }

  /** Prompt enough to be timed, unlike Playwright's own wait, which backs off to half a second. */
  async appears(selector: string) {
    await until(
      () => this.page.locator(selector).count(),
      () => selector,
    );
  }

  /** Gives the number of matches, once the filter has taken effect. */
  async search(filter: string) {
    await this.searchBox.fill(filter);
    await this.searchBox.press('Enter');
    await this.appears('[data-searching="false"]');
    return this.matchCount();
  }

  /** Gives up to 1,000 rows as text, or throws the error that the page shows. Leaves the SQL tab open. */
  async sql(query: string): Promise<string[][]> {
    const { page } = this;
    await page.getByRole('tab', { name: 'SQL' }).click();
    const box = page.getByRole('textbox', { name: 'SQL query' });
    await box.fill(query);
    await box.press('Control+Enter');
    await page.locator('[data-sql-state="done"], [data-sql-state="failed"]').waitFor();
    const [error] = await page.locator('.sql [role="alert"]').allTextContents();
    if (error) throw new Error(error);
    return page
      .locator('.sql tbody tr')
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
  }

  tab(name: string) {
    return this.page.getByRole('tab', { name });
  }

  /** Drops files with these names and contents on the page. */
  async drop(files: Record<string, string | Uint8Array>) {
    const dataTransfer = await this.page.evaluateHandle(
      (encoded) => {
        const transfer = new DataTransfer();
        for (const [name, base64] of encoded)
          transfer.items.add(new File([Uint8Array.from(atob(base64), (one) => one.charCodeAt(0))], name));
        return transfer;
      },
      Object.entries(files).map(
        ([name, content]) => [name, Buffer.from(content).toString('base64')] as const,
      ),
    );
    await this.page.locator('main').dispatchEvent('drop', { dataTransfer });
  }

  /** `choice` is a name in the Export menu. Gives the path of the file. */
  async export(choice: string) {
    await this.button('Export').click();
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.button(choice).click()]);
    return download.path();
  }
}

/** A browser profile of its own, with empty storage. */
export async function newProfile(browser?: Browser, options: BrowserContextOptions = {}) {
  const context = await (browser ?? (await launchChromium())).newContext({
    viewport: VIEWPORT,
    ...options,
  });
  onCleanup(() => context.close());
  return context;
}

/** A browser whose storage and cache are in the folder, as users have. The other kind keeps them in memory. */
export async function profileOnDisk(folder: string, moreArgs: string[] = []) {
  const options = await chromiumOptions();
  const args = [...options.args, ...moreArgs];
  const context = await chromium.launchPersistentContext(folder, { ...options, args, viewport: VIEWPORT });
  onCleanup(() => context.close());
  return context;
}

/** Opens a tab: in the given profile, in a new profile of the given browser, or in a new browser. */
export async function openDashboard(link: string, within?: Browser | BrowserContext) {
  const context = within && 'pages' in within ? within : await newProfile(within);
  const dashboard = new Dashboard(await context.newPage());
  await dashboard.page.goto(link);
  return dashboard;
}
