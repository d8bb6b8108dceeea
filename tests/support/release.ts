// The last release's command and page, for tests that mix them with today's.
import type { SpawnOptions } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContext, Page } from 'playwright-core';
import { buildRelease } from '../../scripts/release.mjs';
import { openDashboard } from './dashboard.ts';
import { peertail } from './peertail.ts';
import { Running, tempDir, until } from './processes.ts';

/** Holds its package.json and dist/. A program that runs here imports the release as `peertail`. */
const RELEASE_ROOT: string = buildRelease();

/** Like `peertail()`, as it was released. */
export function released(args: string[], options: SpawnOptions = {}): Running {
  const env = { XDG_STATE_HOME: tempDir(), ...options.env };
  return new Running(process.execPath, [join(RELEASE_ROOT, 'dist/cli.js'), ...args], { ...options, env });
}

/** Apart from `Dashboard`, which follows today's page as it changes. */
export class ReleasedPage {
  readonly errors: string[] = [];

  constructor(readonly page: Page) {
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => this.errors.push(error.message));
  }

  async waitForEntries(count: number): Promise<void> {
    await until(
      () => this.page.locator(`[data-entry-count="${count}"]`).count(),
      () => `${count} entries in the released page. ${this.errors}`,
    );
  }

  /** Gives the path of the file. */
  async export(choice: 'JSON Lines' | 'Session file'): Promise<string> {
    const click = (name: string) => this.page.getByRole('button', { name, exact: true }).click();
    await click('Export');
    const [download] = await Promise.all([this.page.waitForEvent('download'), click(choice)]);
    return download.path();
  }

  async listed(): Promise<Record<string, unknown>[]> {
    const lines = readFileSync(await this.export('JSON Lines'), 'utf8').split('\n');
    return lines.slice(0, -1).map((line) => JSON.parse(line));
  }
}

export async function openReleasedPage(link: string, profile: BrowserContext): Promise<ReleasedPage> {
  const tab = new ReleasedPage(await profile.newPage());
  await tab.page.goto(link);
  return tab;
}

export const RELEASED = { name: 'released', run: released, openPage: openReleasedPage };
export const CURRENT = { name: 'current', run: peertail, openPage: openDashboard };
export const VERSIONS = [RELEASED, CURRENT];
export type Version = (typeof VERSIONS)[number];

/** Starts that version's server, on a free port unless `args` name one. */
export async function serveWith(version: Version, args: string[] = []) {
  const server = version.run(['serve', '--port', '0', ...args]);
  const [, origin = '', port = ''] = await server.waitFor(/Serving on (http:\/\/\S+:(\d+))/);
  return Object.assign(server, { origin, port });
}

/** URLs as the release printed them, and users have kept them. */
export async function releasedSession(
  origin: string,
): Promise<Record<'appenderUrl' | 'readerUrl' | 'link', string>> {
  const made = released(['session', '--json', '--signal', origin]);
  await made.exited;
  return JSON.parse(made.stdout);
}
