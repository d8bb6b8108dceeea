// `--open`: hands a link to the user's browser.
import { spawn } from 'node:child_process';
import { messageOf } from '../../protocol/errors.ts';
import { warn } from '../shared/say.ts';

const OPENERS: Partial<Record<NodeJS.Platform, (link: string) => [string, ...string[]]>> = {
  darwin: (link) => ['open', link],
  // Either shell would read a link's "&" as its own, so the link comes in a variable.
  win32: () => ['powershell', '-NoProfile', '-Command', 'Start-Process $env:PEERTAIL_LINK'],
};

/** Never throws, and does not wait: the browser outlives us, and gets none of our signals. */
export function openInBrowser(link: string): void {
  const { BROWSER } = process.env;
  const [file, ...args] = BROWSER
    ? [BROWSER, link]
    : (OPENERS[process.platform]?.(link) ?? ['xdg-open', link]);
  const fail = (why: string): void =>
    warn(`Cannot open the browser (${why}): open the link yourself, or name a program in BROWSER.`);
  const windows = process.platform === 'win32';
  try {
    spawn(file, args, {
      stdio: 'ignore',
      detached: !windows,
      env: windows ? { ...process.env, PEERTAIL_LINK: link } : process.env,
    })
      .on('error', (error) => fail(messageOf(error)))
      .on('exit', (code) => code && fail(`${file} exited with status ${code}`))
      .unref();
  } catch (error) {
    fail(messageOf(error));
  }
}
