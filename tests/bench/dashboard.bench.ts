// The dashboard in real Chromium: its size, its latency, and how it bears a million entries and more.
// Usage: npm run bench dashboard [LINES]. Over a million sets the page's limit to five million.

import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchChromium } from '../support/chromium.ts';
import { type Dashboard, openDashboard, profileOnDisk } from '../support/dashboard.ts';
import { pipeTo, serve, sessionAt } from '../support/peertail.ts';
import { cleanUp, ROOT, Running, tempDir } from '../support/processes.ts';
import { orderLine } from './lines.ts';
import { frameGaps, logFile, memoryOf, opened, peerProgram, sendFile, spread } from './measure.ts';

const LINES = Number(process.argv[2] ?? 1_000_000);
const PATIENCE_MS = 600_000;
const SEARCHES = [
  'ord-77777',
  'request',
  '/ord-\\d+99\\b/',
  'status:500',
  'ms>990 user.id:u7',
  'level>=warn',
];

function report(what: string, figure: string) {
  console.log(`${what.padEnd(52)} ${figure}`);
}

async function timed(what: string, work: () => Promise<unknown>) {
  const started = performance.now();
  await work();
  report(what, `${(performance.now() - started).toFixed(0)} ms`);
}

/** The page's script and the engine worker's, with all that they import statically. */
function scriptBytes() {
  const read = (name: string) => readFileSync(join(ROOT, 'dist/web', name), 'utf8');
  const names = new Set([/src="\/assets\/(.+?)"/.exec(read('index.html'))[1]]);
  for (const name of names) {
    for (const [, next] of read(name).matchAll(
      /(?:(?:from|import)"\.\/|"\/assets\/(?=worker-))([\w-]+\.js)"/g,
    ))
      names.add(next);
  }
  return [...names].reduce((bytes, name) => bytes + statSync(join(ROOT, 'dist/web', `${name}.gz`)).size, 0);
}

async function latency(origin: string) {
  const session = sessionAt(origin);
  const browser = await launchChromium();
  const appender = pipeTo(session);
  appender.write(['first']);
  await sleep(1500);
  let dashboard: Dashboard;
  // A profile that was just made keeps Chromium busy for a while.
  for (const [profile, restMs] of Object.entries({ 'just made': 0, 'at rest': 1500 })) {
    const openings = [];
    for (let round = 0; round < 9; round++) {
      await dashboard?.page.context().close();
      dashboard = await openDashboard('about:blank', browser);
      await sleep(restMs);
      await dashboard.page.goto(session.link, { waitUntil: 'commit' });
      const shown = await dashboard.page.waitForFunction(
        () => document.querySelector('[data-entry-id]') && performance.now(),
      );
      openings.push(await shown.jsonValue());
    }
    report(`link to first entry, empty profile ${profile}`, spread(openings));
  }

  await dashboard.search('first');
  await dashboard.search('');
  await dashboard.page.evaluate(() => {
    globalThis.delays = [];
    new MutationObserver((changes) => {
      for (const row of changes.flatMap((change) => [...change.addedNodes])) {
        const [, sent] = /sent (\d{13})/.exec(row.textContent) ?? [];
        if (sent) globalThis.delays.push(Date.now() - Number(sent));
      }
    }).observe(document.querySelector('[role=rowgroup]'), { childList: true });
  });
  for (let n = 0; n < 200; n++) {
    appender.write([JSON.stringify({ level: 30, msg: `sent ${Date.now()}`, n })]);
    await sleep(50);
  }
  await dashboard.waitForEntries(201);
  report(
    'a line written until it is in the page, 20 a second',
    spread(await dashboard.page.evaluate('delays')),
  );
  await floors(dashboard);
  await browser.close();
}

/** What driving the browser, drawing and starting the page cost with next to nothing held. */
async function floors(dashboard: Dashboard) {
  const searches = [];
  for (const filter of Array(5).fill(['n:7', 'sent']).flat()) {
    const started = performance.now();
    await dashboard.search(filter);
    searches.push(performance.now() - started);
  }
  report('with 201 entries, a search', spread(searches));
  await timed('with 201 entries, a reload', () =>
    dashboard.page.reload().then(() => dashboard.waitForEntries(201)),
  );
  await timed('writing to 400 MB of fresh memory', async () => Buffer.allocUnsafeSlow(4e8).fill(1));
}

async function volume(origin: string) {
  const file = logFile(LINES, orderLine);
  report('the lines', `${LINES} of ${(statSync(file).size / LINES).toFixed(0)} bytes`);
  const pretty = () =>
    new Running(peerProgram('pino-pretty'), [], { stdio: [opened(file), 'ignore', 'pipe'] }).exited;
  await timed('pino-pretty on the same file', pretty);
  const session = sessionAt(origin);
  const profile = await profileOnDisk(tempDir());
  if (LINES > 1_000_000)
    await profile.addInitScript(() => localStorage.setItem('peertail.1.maxEntries', '5000000'));
  const dashboard = await openDashboard(session.link, profile);
  const { page } = dashboard;
  page.setDefaultTimeout(PATIENCE_MS);
  const system = await profile.browser().newBrowserCDPSession();

  async function memory(when: string) {
    const { processInfo } = await system.send('SystemInfo.getProcessInfo');
    const [tab] = processInfo.filter(({ type }) => type === 'renderer').sort((a, b) => b.cpuTime - a.cpuTime);
    // Resident memory includes Chromium's own code, which all tabs share and its task manager leaves out.
    report(
      `the tab's memory ${when}`,
      `${memoryOf(tab.id, 'RssAnon')} MB of its own, ${memoryOf(tab.id)} MB resident`,
    );
  }

  const send = () => sendFile(session, file).exited;

  const allSearchable = () => dashboard.waitForEntries(LINES, PATIENCE_MS);

  async function sql(query: string) {
    await timed(query, () => dashboard.sql(query));
    await page.getByRole('tab', { name: 'Logs' }).click();
  }

  async function allQueryable() {
    const [[count]] = await dashboard.sql('SELECT count(*) FROM logs');
    if (Number(count) !== LINES) throw new Error(`DuckDB has ${count} of ${LINES} entries`);
    await page.getByRole('tab', { name: 'Logs' }).click();
  }

  const ingest = () => timed('until all are searchable', () => Promise.all([send(), allSearchable()]));
  report('frames meanwhile', await frameGaps(dashboard, ingest));
  const { processInfo } = await system.send('SystemInfo.getProcessInfo');
  report(
    "the browser's processor time so far",
    `${processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0).toFixed(1)} s`,
  );
  report('the link', await page.locator('[data-path]').getAttribute('data-path'));
  await memory('with all held');
  await timed('then until SQL answers', allQueryable);
  await sql('SELECT "req.path", avg(ms) FROM logs GROUP BY 1');
  await memory('with DuckDB loaded');

  for (const filter of SEARCHES) await timed(`search ${filter}`, () => dashboard.search(filter));
  await dashboard.search('');
  for (const name of ['status', 'trace_id']) {
    const facet = page.locator(`[data-facet="${name}"]`);
    await timed(`facet ${name}`, () =>
      facet
        .locator('.fold')
        .click()
        .then(() => dashboard.appears(`[data-facet="${name}"] ul`)),
    );
    await facet.locator('.fold').click();
  }
  await timed('group by trace_id', async () => {
    await page.getByRole('tab', { name: 'Groups' }).click();
    await dashboard.appears('.groups tbody tr');
  });
  await page.getByRole('tab', { name: 'Logs' }).click();

  await page.getByRole('grid').hover();
  const scroll = async () => {
    for (let turn = 0; turn < 150; turn++) await page.mouse.wheel(0, -120);
  };
  report('frames while scrolling', await frameGaps(dashboard, scroll));
  await memory('after these');
  await timed('reload until the first entry', () =>
    page.reload().then(() => dashboard.appears('[data-entry-id]')),
  );
  await timed('then until all are searchable', allSearchable);
  await timed('then until SQL answers', allQueryable);
  if (LINES > 1_000_000) return;

  for (const times of [2, 3]) {
    await send();
    await memory(`after ${times * LINES} lines`);
  }
  await sql('SELECT * FROM logs LIMIT 10');
  await memory('with every column in DuckDB');
  await dashboard.button('Clear').click();
  await sleep(15_000);
  await memory('15 s after Clear');
  await dashboard.sql('SELECT count(*) FROM logs');
  await memory('then, with an empty DuckDB');
}

try {
  report("the page's scripts before DuckDB, gzipped", `${(scriptBytes() / 1000).toFixed(0)} KB`);
  const { origin } = await serve();
  await latency(origin);
  await volume(origin);
} finally {
  await cleanUp();
}
