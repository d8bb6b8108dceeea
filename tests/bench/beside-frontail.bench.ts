// A growing file shown in Chromium by `peertail follow` and by frontail: the delay of a line, and the rate of a burst.
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchChromium } from '../support/chromium.ts';
import { peertail, startSession } from '../support/peertail.ts';
import { cleanUp, cleanupMark, freePort, Running, tempDir, until } from '../support/processes.ts';
import { jsonLine, jsonLines } from './lines.ts';
import { peerProgram, quantile } from './measure.ts';

const TIMED_LINES = 300;
const BURST_LINES = 5000;

const VIEWERS = {
  async peertail(file: string) {
    const session = await startSession();
    peertail(['follow', '--url', session.appenderUrl, file]);
    return session.link;
  },
  async frontail(file: string) {
    const port = String(await freePort());
    new Running(peerProgram('frontail'), ['-h', '127.0.0.1', '--disable-usage-stats', '-p', port, file]);
    const url = `http://127.0.0.1:${port}/`;
    await until(() => fetch(url).catch(() => undefined));
    return url;
  },
};

function watchForMarks() {
  globalThis.seen = new Map();
  new MutationObserver((changes) => {
    for (const node of changes.flatMap((change) => [...change.addedNodes])) {
      for (const [, sent] of node.textContent.matchAll(/sent (\d{13})/g)) {
        if (!globalThis.seen.has(sent)) globalThis.seen.set(sent, Date.now() - Number(sent));
      }
    }
  }).observe(document.body, { childList: true, subtree: true });
}

for (const [name, start] of Object.entries(VIEWERS)) {
  const mark = cleanupMark();
  try {
    const file = join(tempDir(), 'app.log');
    writeFileSync(file, '');
    const page = await (await launchChromium()).newPage();
    await page.goto(await start(file));
    await page.evaluate(watchForMarks);
    const write = (before = '') => {
      const sent = String(Date.now());
      appendFileSync(
        file,
        `${before}${JSON.stringify({ ...JSON.parse(jsonLine(0)), msg: `sent ${sent}` })}\n`,
      );
      return sent;
    };
    const delayOf = (sent: string) =>
      until(() => page.evaluate((key) => globalThis.seen.get(key) + 1, sent), undefined, 300_000);
    // Until the viewer is connected, and has finished starting.
    while ((await page.evaluate('seen.size')) === 0) await sleep(500, write());
    await sleep(8000);

    const marks = [];
    for (let n = 0; n < TIMED_LINES; n++) marks.push(await sleep(50, write()));
    const delays = [];
    for (const sent of marks) delays.push((await delayOf(sent)) - 1);
    const burstMs = await delayOf(write(jsonLines(BURST_LINES)));
    console.log(
      `${name}: at 20 lines a second, median ${quantile(delays)} ms, 99th percentile ${quantile(delays, 0.99)} ms; ` +
        `${BURST_LINES} lines at once, ${Math.round((1000 * BURST_LINES) / burstMs)} a second`,
    );
  } finally {
    await cleanUp(mark);
  }
}
