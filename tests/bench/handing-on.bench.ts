// A million entries from one tab to another, while the giving tab is used.
// Usage: npm run bench handing-on [LINES]

import { setTimeout as sleep } from 'node:timers/promises';
import { openDashboard, profileOnDisk } from '../support/dashboard.ts';
import { serve, sessionAt } from '../support/peertail.ts';
import { cleanUp, tempDir } from '../support/processes.ts';
import { frameGaps, logFile, sendFile, spread } from './measure.ts';

const LINES = Number(process.argv[2] ?? 1_000_000);
const PATIENCE_MS = 600_000;

try {
  const session = sessionAt((await serve()).origin);
  const giver = await openDashboard(session.link, await profileOnDisk(tempDir()));
  await sendFile(session, logFile(LINES)).exited;
  await giver.waitForEntries(LINES, PATIENCE_MS);
  const profile = await profileOnDisk(tempDir());
  const searches: number[] = [];
  const started = performance.now();
  const gaps = await frameGaps(giver, async () => {
    const taker = await openDashboard(session.link, profile);
    while ((await taker.entryCount()) < LINES) {
      const asked = performance.now();
      await giver.search(`n:${searches.length}`);
      searches.push(performance.now() - asked);
      await sleep(1000);
    }
  });
  console.log(`${LINES} entries from tab to tab: ${((performance.now() - started) / 1000).toFixed(1)} s`);
  console.log(`the giver's frames meanwhile: ${gaps}`);
  console.log(`the giver's searches meanwhile: ${spread(searches)}`);
} finally {
  await cleanUp();
}
